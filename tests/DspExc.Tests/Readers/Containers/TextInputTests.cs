using System.Text;
using DspExc.Readers.Containers;

namespace DspExc.Tests.Readers.Containers;

[TestClass]
public sealed class TextInputTests
{
    [TestMethod]
    [DataRow("I (312) wifi: started\n", true)]
    [DataRow("I: mixer ready\n", true)]
    [DataRow("usb 1-4: new device found\nEXT4-fs (sda1) is clean\nthermal thermal_zone0: trip point reached\n", true)]
    [DataRow("[mixer] started\n[mixer] stopped\n", true)]
    [DataRow("name: mixer\nrate: 48000\nchannels: 2\n", false)]
    [DataRow("beef0000: 0100 0000 7c01 0000\nbeef0010: 0100 0000 7c01 0000\n", false)]
    [DataRow("Dear all,\nthe board came today.\n", false)]
    public void A_log_needs_no_time_stamps(string text, bool isLog) =>
        Assert.AreEqual(isLog, TextInput.LooksLikeLog(Encoding.UTF8.GetBytes(text)));
}
