using DspExc.Analysis.Reports;
using DspExc.Analysis.Views;
using DspExc.Symbols;

namespace DspExc.Tests.Readers.Zephyr;

/// <summary>Writes the parts of Zephyr's fatal error print, and reports on a log.</summary>
internal static class ZephyrLog
{
    public static string Heading(uint cause, uint pc, uint address = 0, uint ps = 0x60420) => $"""
         ** FATAL EXCEPTION
         ** CPU 0 EXCCAUSE {cause} (some cause)
         **  PC 0x{pc:x} VADDR 0x{address:x}
         **  PS 0x{ps:x}
         **    (INTLEVEL:0 EXCM: 0 UM:1 RING:0 WOE:1 OWB:4 CALLINC:2)

        """;

    public static string Rows(uint a0, uint sp, uint a2 = 0, uint a8 = 0, uint loop = 0) => $"""
         **  A0 0x{a0:x}  SP 0x{sp:x}  A2 0x{a2:x}  A3 0x33
         **  A4 0x4  A5 0x5  A6 0x6  A7 0x7
         **  A8 0x{a8:x}  A9 0x9 A10 0xa A11 0xb
         ** LBEG 0x{loop:x} LEND 0x{loop:x} LCOUNT (nil)
         ** SAR 0x2

        """;

    /// <summary>Zephyr prints each address less 3.</summary>
    public static string Backtrace(string end, params (uint Pc, uint Sp)[] frames) =>
        $"Backtrace:{string.Concat(frames.Select(frame => $"0x{frame.Pc - 3:x8}:0x{frame.Sp:x8} "))}{end}\n";

    public static string Ending(int reason, string name) =>
        $">>> ZEPHYR FATAL ERROR {reason}: {name} on CPU 0\nCurrent thread: 0x7100 (mixer)\nHalting system\n";

    public static Report Explain(string log, ISymbols? symbols = null) =>
        ReportBuilder.Build(Facts.Read(log), symbols, ReportSettings.Default);

    public static CrashReport OnlyCrash(string log, ISymbols? symbols = null) =>
        Assert.ContainsSingle(Explain(log, symbols).Crashes);

    public static string TextOf(Report report)
    {
        using var text = new StringWriter();
        TextReport.Write(report, text);
        return text.ToString();
    }

    public static string Frames(CrashReport crash) =>
        string.Join(' ', crash.Backtrace.Frames.Select(frame => frame.Function ?? $"{frame.Pc:x8}"));
}
