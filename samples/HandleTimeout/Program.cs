// Embeds the driver, and finds out why a request got no reply. Run it with a device, such as qemu:out/demo.elf.
using DspExc.Analysis;
using DspExc.Driver;

if (args is not [string device, string elf])
{
    Console.Error.WriteLine("usage: HandleTimeout DEVICE ELF");
    return 2;
}

// Requests of the demo firmware: one that takes 20 s on core 1, one that hangs core 2, and a ping.
const uint Slow = 0x4200_0180, Hang = 0x4200_0214, Ping = 0x4100_0000;

await using DspDriver driver = await DspDriver.OpenAsync(device, new() { DumpDirectory = "dumps" });
foreach (uint request in new[] { Slow, Hang, Ping })
{
    try
    {
        DspReply reply = await driver.SendAsync(request, extension: 20_000);
        Console.WriteLine($"reply: status {reply.Status}");
    }
    catch (DspRequestException failure)
    {
        // The dump is on disk by now, so restarting loses nothing.
        Console.WriteLine(failure is DspTimeoutException
            ? $"late: {failure.Dump}"
            : $"failed: {Explanation.FromFile(failure.Dump.Path, elf).Headline}");
        await driver.RecoverAsync();
    }
}

return 0;
