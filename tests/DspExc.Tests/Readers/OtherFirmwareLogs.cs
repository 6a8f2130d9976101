using DspExc.Analysis.Reports;
using DspExc.Tests.Readers.EspIdf;

namespace DspExc.Tests.Readers;

/// <summary>Prints of ESP-IDF, NuttX and SOF's script, with made-up values.</summary>
internal static class OtherFirmwareLogs
{
    public const string EspRegisters = """
        PC      : 0x400d0000  PS      : 0x00060a30  A0      : 0x800d0100  A1      : 0x3ffb17c0
        A2      : 0x00000102  A3      : 0x00000103  A4      : 0x00000104  A5      : 0x00000105
        A6      : 0x00000106  A7      : 0x00000107  A8      : 0x800d0a08  A9      : 0x3ffb1790
        A10     : 0x0000010a  A11     : 0x0000010b  A12     : 0x0000010c  A13     : 0x0000010d
        A14     : 0x0000010e  A15     : 0x0000010f  SAR     : 0x00000011  EXCCAUSE: 0x0000001c
        EXCVADDR: 0x00000018  LBEG    : 0x4000c200  LEND    : 0x4000c216  LCOUNT  : 0xffffffff

        """;

    public const string EspBacktrace = "Backtrace: 0x400cfffd:0x3ffb17c0 0x400d00fd:0x3ffb17e0 0x40088abc:0x3ffb1800\n";

    public const string Guru = $"""
        Guru Meditation Error: Core  1 panic'ed (LoadProhibited). Exception was unhandled.

        Core  1 register dump:
        {EspRegisters}
        {EspBacktrace}
        ELF file SHA256: 1b43c5e74

        """;

    public const string EspAssertion = $"assert failed: ring_put ring.c:217 (used(ring) < size)\n\n{EspBacktrace}";

    public const string EspOldAssertion = $"""
        assertion "n > 0" failed: file "../main/ring.c", line 58, function: ring_get
        abort() was called at PC 0x400d00fd on core 1

        {EspBacktrace}
        """;

    public const string TaskWatchdog = """
        E (7100) task_wdt: Task watchdog got triggered. The following tasks/users did not reset the watchdog in time:
        E (7100) task_wdt:  - IDLE1 (CPU 1)
        E (7100) task_wdt: Tasks currently running:
        E (7100) task_wdt: CPU 0: IDLE0
        E (7100) task_wdt: CPU 1: mixer
        E (7100) task_wdt: Print CPU 0 (current core) backtrace

        Backtrace:0x400E1A01:0x3FFB0A000x40082B02:0x3FFB0A20 0x400D3C03:0x3FFB5000

        E (7100) task_wdt: Print CPU 1 backtrace

        Backtrace:0x40084D04:0x3FFB10000x40082B02:0x3FFB1020 0x400D5E05:0x3FFB7000

        """;

    public const string NuttX = """
        [CPU1] xtensa_user_panic: User Exception: EXCCAUSE=001d task: audio out
        [CPU1] dump_assert_info: Current Version: NuttX  12.8.0 0123456789 Jan  2 2025 03:04:05 xtensa
        [CPU1] dump_assert_info: Assertion failed user panic: at file: common/xtensa_assert.c:190 task(CPU1): audio out process: player 0x400d1111
        [CPU1] up_dump_register:    PC: 400d2222    PS: 00060730
        [CPU1] up_dump_register:    A0: 800d3333    A1: 3ffe1410    A2: 00000202    A3: 00000203
        [CPU1] up_dump_register:    A4: 00000204    A5: 00000205    A6: 00000206    A7: 00000207
        [CPU1] up_dump_register:    A8: 00000208    A9: 00000209   A10: 0000020a   A11: 0000020b
        [CPU1] up_dump_register:   A12: 0000020c   A13: 0000020d   A14: 0000020e   A15: 0000020f
        [CPU1] up_dump_register:   SAR: 00000018 CAUSE: 0000001d VADDR: 00000024
        [CPU1] up_dump_register:  LBEG: 4000c200  LEND: 4000c216  LCNT: 00000003
        [CPU1] dump_stackinfo: User Stack:
        [CPU1] dump_stackinfo:   base: 0x3ffe1000
        [CPU1] dump_stackinfo:   size: 00002048
        [CPU1] stack_dump: 0x3ffe1400: 800d4444 3ffe1430 00000302 00000303 00000304 00000305 00000306 00000307
        [CPU1] stack_dump: 0x3ffe1420: 00000000 3ffe1450 0000030a 0000030b 0000030c 0000030d 0000030e 0000030f

        """;

    public const string SofScript = """
        # Core header:

        # arch        00000001 # totalsize   000000fc # stackptr    be150100 # stackoffset 00000128
        # configidhi  c2f3fbfe # configidlo  1cc6c29b # numaregs    00000020

        # CPU registers:

        # exccause    0000001c # excvaddr    00000044 # ps          00060225
        # epc1        be012345 # epc2        be020002 # epc3        00000000 # epc4        00000000
        # windowbase  00000007 # windowstart 00000080
        # ar28        be030028 # ar29        be150100 # ar30        00000030 # ar31        00000031
        # ar0         00000100 # ar1         00000101 # ar2         00000102 # ar3         00000103

        set confirm off
        set $arch=0x00000001
        set $exccause=0x0000001c
        set $sar=0x00000009
        set *0xbe150100=0x11111111
        set *0xbe150104=0x22222222

        """;

    public static IReadOnlyDictionary<string, string> All { get; } = new Dictionary<string, string>
    {
        ["guru"] = Guru,
        ["assertion"] = EspAssertion,
        ["old assertion"] = EspOldAssertion,
        ["task watchdog"] = TaskWatchdog.Replace("IDLE1 (CPU 1)", "IDLE0 (CPU 0)")[..TaskWatchdog.LastIndexOf("E (")],
        ["nuttx"] = NuttX,
        ["sof script"] = SofScript,
    };

    public static string Headline(string log) =>
        ReportBuilder.Build(Facts.Read(log), null, ReportSettings.Default).Headline;

    public static string OnConsole(byte[] core) => string.Join('\n', [
        "================= CORE DUMP START =================",
        .. EspCoreBuilder.InBase64(EspCoreBuilder.InFlash(core)),
        "================= CORE DUMP END =================", ""]);
}
