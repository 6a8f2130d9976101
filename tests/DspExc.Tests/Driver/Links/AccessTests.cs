namespace DspExc.Tests.Driver.Links;

/// <summary>A machine that is not set up for a device. Each command runs in a process of its own.</summary>
[TestClass]
public sealed class AccessTests : IDisposable
{
    private const string Node = "bus/usb/001/002";

    /// <summary>Device 1209:0001, whose one configuration has only our interface.</summary>
    private const string Descriptors =
        "120100020000004009120100000100000001" + "090212000101008032" + "0904000000FF445800";

    /// <summary>Root ignores permissions until it gives up the right to.</summary>
    private static readonly string[] Unprivileged =
        Environment.IsPrivilegedProcess ? ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] : [];

    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public async Task Without_libusb_the_package_is_named()
    {
        // The loader stops at the first file of the name, though it is no library.
        File.WriteAllText(_directory.PathOf("libusb-1.0.so.0"), "");
        File.WriteAllText(_directory.PathOf("libusb-1.0.so"), "");
        foreach (string[] command in new[] { Capture(EmulatedUsb.Device), [Dspexc.Executable, "devices"] })
        {
            AssertRefused(
                "libusb-1.0 is missing; install it (on Debian: apt-get install libusb-1.0-0)",
                await Tool.RunAsync("env", [$"LD_LIBRARY_PATH={_directory.Path}", .. command]));
        }
    }

    [TestMethod]
    public async Task A_USB_device_that_may_not_be_opened_is_listed_and_the_udev_rule_is_named()
    {
        const string Refusal =
            "no permission to open usb:1209:0001@1-1; install the udev rule 70-dspexc.rules, or run as root";

        AssertRefused(Refusal, await WithForbiddenDeviceAsync(Capture(EmulatedUsb.Device)));
        Assert.AreEqual(
            $"usb:1209:0001@1-1  {Refusal}\n",
            (await WithForbiddenDeviceAsync([Dspexc.Executable, "devices"])).Succeeded());
    }

    [TestMethod]
    public async Task A_window_that_may_not_be_opened_says_which_permission_is_needed()
    {
        string window = _directory.PathOf("resource4");
        File.WriteAllBytes(window, new byte[4096]);
        File.SetAttributes(window, FileAttributes.ReadOnly);

        AssertRefused(
            $"cannot open {window}: permission denied; run as root, or give your user read and write permission on it",
            await Tool.RunAsync("env", [.. Unprivileged, .. Capture("mmap:" + window)]));
    }

    private static void AssertRefused(string line, RunResult run) =>
        Assert.AreEqual(new RunResult(1, "", $"dspexc: {line}\n"), run);

    private string[] Capture(string device) =>
        [Dspexc.Executable, "capture", "--device", device, "--out", _directory.PathOf("dumps")];

    private Task<RunResult> WithForbiddenDeviceAsync(string[] command)
    {
        string record = _directory.PathOf("device.umockdev");
        File.WriteAllText(record, $"""
            P: /devices/1-1
            N: {Node}={Descriptors}
            E: SUBSYSTEM=usb
            E: DEVTYPE=usb_device
            E: DEVNAME=/dev/{Node}
            A: busnum=1\n
            A: devnum=2\n
            A: speed=480\n
            A: bConfigurationValue=1\n
            H: descriptors={Descriptors}

            """);

        // The runtime's debugger thread blocks in open(), where it would hold a lock of umockdev's for ever.
        return Tool.RunAsync("env", [
            "DOTNET_EnableDiagnostics=0", "umockdev-run", "--device", record, "--",
            "sh", "-c", $"chmod 0 \"$UMOCKDEV_DIR/dev/{Node}\" && exec \"$@\"", "sh", .. Unprivileged, .. command]);
    }
}
