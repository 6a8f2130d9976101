using DspExc.Readers.Model;
using static DspExc.Tests.Readers.OtherFirmwareLogs;

namespace DspExc.Tests.Readers.Sof;

[TestClass]
public sealed class CoredumpReaderTests
{
    [TestMethod]
    public void The_table_and_the_commands_are_one_crash()
    {
        CrashData data = Facts.Read(SofScript);

        Assert.AreEqual("sof-oops-ipc3", data.Format);
        Facts.AssertHas(
            data.Crashes.Single(), "cause=1c vaddr=44 pc=be012345 sar=9 a0=be030028 a4=100 [be150104]=22222222");
        Assert.HasCount(2, Facts.Read(SofScript + SofScript).Crashes);
    }

    [TestMethod]
    [DataRow("0000003f")]
    [DataRow("00000000")]
    public void A_software_panic_is_placed_by_its_location(string cause) => Assert.EndsWith(
        "panic at src/ipc.c:88", Headline(SofScript.Replace("0000001c", cause) + "# Location: src/ipc.c:88\n"));

    [TestMethod]
    public void What_the_script_misplaces_on_a_core_of_32_registers_is_left_out()
    {
        CrashData data = Facts.Read(SofScript + "set $ar32=0x00000132\n");

        Facts.AssertLacks(data.Crashes.Single(), "a0 [be150104]");
        Assert.Contains("-a LE32bit", data.Warnings.Single());
    }
}
