namespace DspExc.Tests.Driver.Links;

[TestClass]
public sealed class UsbDeviceSideTests
{
    [TestMethod]
    public async Task Every_request_is_served_as_documented_or_stalled_and_stays_inside_the_window()
    {
        using var directory = new TempDirectory();
        string program = directory.PathOf("requests_test");
        (await Tool.RunAsync(
            "gcc", "-std=c11", "-g", "-Wall", "-Wextra", "-Werror", "-fsanitize=address,undefined",
            "-fno-sanitize-recover=all", "-Ifw/include", "tests/c/usb/requests_test.c", "fw/src/usb.c", "-o", program))
            .Succeeded();

        (await Tool.RunAsync(program)).Succeeded();
    }
}
