using DspExc.Driver;
using DspExc.Driver.Links.Gdb;
using DspExc.Driver.Links.Usb;

namespace DspExc.Tests.Driver.Links;

[TestClass]
public sealed class DeviceNameTests
{
    [TestMethod]
    public void Well_formed_names_give_their_parts()
    {
        Assert.AreEqual(new GdbOptions("probe", 3333, 0xBE00_0000), GdbOptions.Parse("probe:3333@0XBE000000"));
        Assert.AreEqual(
            new GdbOptions("::1", 1, 4) { Halts = false, ResetCommand = "reset run" },
            GdbOptions.Parse("[::1]:1@0x4?halt=no&reset=reset run"));
        Assert.AreEqual(new UsbName(0x1FC9, 0xA, null), UsbName.Parse("0x1FC9:a"));
        Assert.AreEqual("usb:1209:0001@3-1.4", UsbName.Parse("1209:1@3-1.4").ToString());
    }

    [TestMethod]
    [DataRow("probe:3333", "write gdb:HOST:PORT@ADDRESS")]
    [DataRow("probe@0x0", "write gdb:HOST:PORT@ADDRESS")]
    [DataRow("[]:3333@0x0", "write gdb:HOST:PORT@ADDRESS")]
    [DataRow("probe:0@0x0", "write gdb:HOST:PORT@ADDRESS")]
    [DataRow("probe:65536@0x0", "write gdb:HOST:PORT@ADDRESS")]
    [DataRow("probe:1@0x2", "a multiple of 4")]
    [DataRow("probe:1@4000", "in hexadecimal")]
    [DataRow("probe:1@0x100000000", "not the window's address")]
    [DataRow("probe:1@0x0?halt=never", "not a setting")]
    [DataRow("probe:1@0x0?reset=", "not a setting")]
    public void A_malformed_gdb_name_is_refused(string name, string remedy) =>
        Assert.Contains(remedy, Assert.Throws<DspLinkException>(() => GdbOptions.Parse(name)).Message);

    [TestMethod]
    [DataRow("1209")]
    [DataRow("1209:")]
    [DataRow("1209:10000")]
    [DataRow("1209:0001:2")]
    [DataRow("1209:0001@")]
    public void A_malformed_usb_name_is_refused(string name) =>
        Assert.Contains("write usb:VID:PID", Assert.Throws<DspLinkException>(() => UsbName.Parse(name)).Message);
}
