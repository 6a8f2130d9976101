namespace DspExc.Tests.Readers;

/// <summary>Prints in the formats of Linux, Zephyr and QEMU, with made-up values and no prefix.</summary>
internal static class SampleLogs
{
    public const string Ipc3 = """
        ------------[ DSP dump start ]------------
        DSP panic!
        fw_state: SOF_FW_BOOT_COMPLETE (7)
        reason: runtime exception (0x6)
        trace point: 0x00002000
        panic at :0
        error: DSP Firmware Oops
        error: Exception Cause: LoadProhibitedCause, A load referenced a page that does not permit loads
        EXCCAUSE 0x0000001c EXCVADDR 0x00000128 PS       0x00060f25 SAR     0x00000007
        EPC1     0xbe0a1234 EPC2     0xbe0a2345 EPC3     0xbe0a3456 EPC4    0xbe0a4567
        EPC5     0xbe0a5678 EPC6     0xbe0a6789 EPC7     0xbe0a789a DEPC    0xbe0a89ab
        EPS2     0x00060222 EPS3     0x00060333 EPS4     0x00060444 EPS5    0x00060555
        EPS6     0x00060666 EPS7     0x00060777 INTENABL 0x000a0b0c INTERRU 0x00000d0e
        stack dump from 0xbe1f0100
        0xbe1f0100: 10000001 10000002 10000003 10000004
        0xbe1f0110: 20000001 20000002 20000003 20000004
        0xbe1f0120: 30000001 30000002 30000003 30000004
        0xbe1f0130: 40000001 40000002 40000003 40000004
        0xbe1f0140: a0000001 b0000002 c0000003 d0000004
        0xbe1f0150: 00000000 00000000 00000051 00000000
        0xbe1f0160: 70000001 70000002 70000003 70000004
        0xbe1f0170: 80000001 80000002 80000003 80000004
        ------------[ DSP dump end ]------------

        """;

    public const string OldIpc3Panic = """
        error : DSP panic!
        error: assertion failed
        error: trace point 00003000
        error: panic at src/audio/mixer.c:417
        error: DSP Firmware Oops
        EXCCAUSE 0x0000003f EXCVADDR 0x00000000 PS       0x00060b25 SAR     0x00000000
        EPC1     0x91111111 EPC2     0x92222222 EPC3     0x00000000 EPC4    0x00000000
        EPC5     0x00000000 EPC6     0x00000000 EPC7     0x00000000 DEPC    0x00000000
        EPS2     0x00060120 EPS3     0x00000000 EPS4     0x00000000 EPS5    0x00000000
        EPS6     0x00000000 EPS7     0x00000000 INTENABL 0x00000000 INTERRU 0x00000044
        stack dump from 0x92500200
        0x92500200: 0000aa01 0000aa02 0000aa03 0000aa04
        0x92500204: 0000bb01 0000bb02 0000bb03 0000bb04
        0x92500208: 12345678 ffff9000 23456789 ffff9000
        0x9250020c: 12345678 ffff9000 23456789 ffff9000
        0x92500210: 12345678 ffff9000 23456789 ffff9000
        0x92500214: 12345678 ffff9000 23456789 ffff9000
        0x92500218: 12345678 ffff9000 23456789 ffff9000
        0x9250021c: 12345678 ffff9000 23456789 ffff9000

        """;

    public const string Ipc4 = """
        DSP panic!
        FW is built with Zephyr toolchain
        error: DSP Firmware Oops
        error: Exception Cause: AllocaCause, MOVSP instruction, if caller’s registers are not in the register file
        EXCCAUSE 0x00000005 EXCVADDR 0x00000000 PS       0x00060c20 SAR     0x00000011
        EPC1     0xa0071abc EPC2     0x00000000 EPC3     0x00000000 EPC4    0x00000000
        EPC5     0x00000000 EPC6     0x00000000 EPC7     0x00000000 DEPC    0x00000000
        EPS2     0x00000000 EPS3     0x00000000 EPS4     0x00000000 EPS5    0x00000000
        EPS6     0x00000000 EPS7     0x00000000 INTENABL 0x00000000 INTERRU 0x00000000
        stack dump from 0x00000000
        AR registers:
        0x0: a0072def a0120f40 00000022 00000033
        0x10: 00000044 00000055 00000066 00000077
        0x20: a0071a00 a0120f00 000000aa 000000bb
        0x30: 000000cc 000000dd 000000ee 000000ff

        """;

    public const string Zephyr = """
         ** FATAL EXCEPTION
         ** CPU 3 EXCCAUSE 29 (store prohibited)
         **  PC 0xa00512f6 VADDR 0x1c40
         **  PS 0x60b20
         **    (INTLEVEL:0 EXCM: 0 UM:1 RING:0 WOE:1 OWB:11 CALLINC:2)
         **  A0 0xa0052777  SP 0xa0133e10  A2 0x1c00  A3 0xa01347a0
         **  A4 (nil)  A5 0xa5  A6 0  A7 0xa7a7
         **  A8 0xa00512e1  A9 0xa0133dd0 A10 0x10 A11 0xabcde
         ** A12 0xa12 A13 0x13 A14 (nil) A15 0xf15
         ** LBEG 0xa0040010 LEND 0xa0040020 LCOUNT 0x2f
         ** SAR 0x1e
         **  THREADPTR 0x4013c
        Backtrace:0xa00512f3:0xa0133e10 0xa0052774:0xa0133e40 0x60053881:0xa0133e70  |<-CONTINUES
        >>> ZEPHYR FATAL ERROR 0: CPU exception on CPU 3
        Current thread: 0x401300c8 (ll_thread3)
        Halting system

        """;

    public const string ZephyrAssertion = $"""
        ASSERTION FAIL [slots[index] != NULL] @ WEST_TOPDIR/sof/src/audio/ring.c:1208
        {"\t"}slot 7 is empty
         ** FATAL EXCEPTION
         ** CPU 1 EXCCAUSE 63 (zephyr exception)
         **  PC 0xbe033001 VADDR (nil)
         **  PS 0x60420
         **  A0 0xbe034002  SP 0xbe0c1000  A2 0x4  A3 0xbe0c1010
         ** SAR 0x3
        >>> ZEPHYR FATAL ERROR 4: Kernel panic on CPU 1

        """;

    /// <summary>A call through a wild pointer on an ESP32, with a line for each frame as in newer versions.</summary>
    public const string ZephyrWildCall = """
         ** FATAL EXCEPTION
         ** CPU 0 EXCCAUSE 20 (inst fetch prohibited)
         **  PC 0xdeadbee0 VADDR 0xdeadbee0
         **  PS 0x60330
         **  A0 0x800e2222  SP 0x3ffc0100  A2 0xdeadbee0  A3 0x3
         **  A4 0x4  A5 0x5  A6 0x6  A7 0x7
         **  A8 0x800e1111  A9 0x3ffc00e0 A10 0xa A11 0xb
         ** LBEG 0x40001000 LEND 0x40001010 LCOUNT 0
         ** SAR 0x2
        Backtrace:
        0x5eadbedd:0x3ffc0100
        0x400e221f:0x3ffc0120
        0x400e3330:0x3ffc0140
        CONTINUES
        >>> ZEPHYR FATAL ERROR 0: CPU exception on CPU 0

        """;

    public const string DebugStream = """
        CPU 1:
        FATAL EXCEPTION
        CPU 1 EXCCAUSE 13 (load/store PIF data error)
         PC 0xa0061110 VADDR 0x88
         PS 0x60720
           (INTLEVEL:0 EXCM: 0 UM:1 RING:0 WOE:1 OWB:7 CALLINC:2)
         A0 0xa0062220  SP 0xa00e0a00  A2 0xa  A3 0xa3
         A4 0x44  A5 0xa00e0a55  A6 0x6  A7 0x7a
        LBEG 0xa0010000 LEND 0xa0010008 LCOUNT (nil)
        SAR 0x9
         THREADPTR (nil)
        BT 0xa006110d:0xa00e0a00 CORRUPTED

        """;

    public static string Qemu { get; } = $"""
        CPU#1
        PC=20000340

                LBEG=20001000         LEND=20001010       LCOUNT=00000003          176=c0ffee00
                EPC1=20004abc         EPC2=20005def     EXCCAUSE=00000009         DEPC=00000000
            EXCVADDR=30000002   WINDOWBASE=00000002  WINDOWSTART=00000005           PS=00060020

        {Rows(16, n => $" A{n:00}={0xab000008 + n:x8}")}

        {Rows(32, n => $"AR{n:00}={0xab000000 + n:x8}")}

        """;

    public static string Coredump { get; } = string.Concat(
        SampleDumps.ZephyrPieces().SelectMany(piece => piece.Chunk(32)).Select(Convert.ToHexStringLower)
            .Prepend("BEGIN#").Append("END#").Select(line => $"#CD:{line}\n"));

    public static IReadOnlyDictionary<string, string> All { get; } = new Dictionary<string, string>
    {
        ["ipc3"] = Dmesg(Ipc3),
        ["old ipc3 in syslog"] = Prefix(OldIpc3Panic, n => $"2024-03-09T10:11:{n:00}Z box kernel: sof-audio-of: "),
        ["ipc4"] = Dmesg(Ipc4),
        ["zephyr"] = Mtrace(Zephyr),
        ["assertion and a second crash"] = Prefix(ZephyrAssertion + Zephyr, _ => "E: "),
        ["a line for each frame"] = Mtrace(ZephyrWildCall),
        ["debug stream"] = DebugStream,
        ["qemu"] = Qemu,
        ["coredump"] = Prefix(Coredump, _ => "E: "),
    };

    public static string Dmesg(string text) =>
        Prefix(text, n => $"[{98 + n,5}.{n * 7919:000000}] sof-audio-pci 0000:00:1f.3: ");

    public static string Mtrace(string text) => Prefix(text, n => $"[{12.5 + (n / 1000.0),12:0.000000}] <err> os: ");

    /// <summary>What Zephyr prints with printk gets no prefix.</summary>
    public static string Prefix(string text, Func<int, string> prefix) => EachLine(
        text, (line, n) => line.StartsWith('\t') || line.StartsWith("Backtrace:0", StringComparison.Ordinal)
            || line.StartsWith("ASSERTION", StringComparison.Ordinal) ? line : prefix(n) + line);

    public static string EachLine(string text, Func<string, int, string> change) =>
        string.Concat(text.Split('\n')[..^1].Select((line, n) => change(line, n) + "\n"));

    private static string Rows(int count, Func<int, string> cell) =>
        string.Join('\n', Enumerable.Range(0, count).Select(cell).Chunk(4).Select(row => string.Join(' ', row)));
}
