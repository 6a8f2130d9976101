namespace DspExc.Tests.Readers.OtherChips;

[TestClass]
public sealed class OtherChipsTests
{
    private const string RiscV = "Core  0 register dump:\nMEPC    : 0x42001111  RA      : 0x42002222\n"
        + "A2      : 0x00000002  A3      : 0x00000003  A4      : 0x00000004  A5      : 0x00000005\n";

    [TestMethod]
    [DataRow("Exception (28):\nepc1=0x40201111 epc2=0x00000000 epc3=0x00000000 excvaddr=0x00000004\n", "an ESP8266,")]
    [DataRow("10:11:12.131 -> >>>stack>>>\n", "an ESP8266,")]
    [DataRow("ctx: cont\nsp: 3ffffd00 end: 3fffffc0 offset: 0000\n", "an ESP8266,")]
    [DataRow("User exception (panic/abort/assert)\n", "an ESP8266,")]
    [DataRow("PC: 0x40201111\nDecoding stack results\n0x40202222: loop()\n", "Decoder's output")]
    [DataRow("Fatal exception (0): IllegalInstruction\nepc1=0x40081111, epc2=0x00000000\n", "ESP8266 or ESP32")]
    [DataRow(
        "Guru Meditation Error: Core  0 panic'ed (LoadProhibited). Exception was unhandled.\nCore 0 register dump:\n"
            + "PC      : 0x40211111  PS      : 0x00000030  A0      : 0x40212222  A1      : 0x3ffe9000\n"
            + "SAR     : 0x0000001e  EXCCAUSE: 0x0000001c\n\nBacktrace: 0x40211111:0x3ffe9000\n",
        "an ESP8266,")]
    [DataRow("[   31.000001] ath10k_pci 0000:02:00.0: firmware crashed! (guid n/a)\n", "ath10k")]
    [DataRow("Guru Meditation Error: Core  0 panic'ed (Load access fault). Exception was unhandled.\n", "RISC-V")]
    [DataRow("MEPC    : 0x42001111  RA      : 0x42002222\n", "RISC-V")]
    [DataRow(OtherFirmwareLogs.TaskWatchdog + "ESP-ROM:esp32c3-api1-20210207\n", "RISC-V")]
    [DataRow("ESP-ROM:esp32c6-20220919\n" + OtherFirmwareLogs.EspAssertion, "RISC-V")]
    [DataRow("up_dump_register: EPC: 42001111\nup_dump_register: A0: 00000001 A1: 00000002\n", "NuttX on risc-v")]
    [DataRow("up_dump_register: R0: 00000001 R1: 00000002\n", "NuttX on arm")]
    [DataRow("abort() was called at PC 0x42003333 on core 0\n" + RiscV, "RISC-V")]
    [DataRow("assert failed: f main.c:3 (ok)\n" + RiscV + "Backtrace: 0x42001111:0x3fc91000\n", "RISC-V")]
    [DataRow(
        "_assert: Current Version: NuttX  12.8.0 0123456789 Jan  2 2025 03:04:05 arm\n"
            + "_assert: Assertion failed : at file: a.c:1 task: init 0x8001111\n",
        "NuttX on arm")]
    [DataRow("==================== ESP32 CORE DUMP START ====================\n", "give it the dump itself")]
    public void A_crash_that_is_not_read_is_named(string log, string name) =>
        Assert.Contains(name, Assert.ThrowsExactly<DspExcException>(() => Facts.Read(log)).Message);

    [TestMethod]
    [DataRow("ESP-ROM:esp32s3-20210327\n")]
    [DataRow("ets Jun  8 2016 00:22:57\n")]
    public void The_boot_of_an_xtensa_chip_ends_what_that_of_another_began(string boot) =>
        Assert.HasCount(1, Facts.Read("ESP-ROM:esp32c3-api1\n" + boot + OtherFirmwareLogs.EspAssertion).Crashes);

    [TestMethod]
    public void It_does_not_hide_a_crash_that_is_read()
    {
        var data = Facts.Read("ath10k_pci 0000:02:00.0: firmware crashed!\n" + SampleLogs.Dmesg(SampleLogs.Ipc4));

        Assert.HasCount(1, data.Crashes);
        Assert.Contains("ath10k", string.Join('\n', data.Notes));
    }
}
