// A driver that owns the doorbell, with DspExc as its guest. Run it with a device, such as qemu:out/demo.elf.
using System.Diagnostics.Metrics;
using DspExc.Driver;
using GuestDriver;

if (args is not [string device])
{
    Console.Error.WriteLine("usage: GuestDriver DEVICE");
    return 2;
}

// Requests of the demo firmware: one that takes 20 s on core 1, one that hangs core 2, one that crashes core 3, a ping.
const uint Slow = 0x4200_0180, Hang = 0x4200_0214, Crash = 0x4200_0301, Ping = 0x4100_0000;
const uint ExceptionCaught = 0x1B0A_0000, Argument = 20_000;

long restarts = 0;
using var listener = new MeterListener();
listener.InstrumentPublished = (instrument, _) => listener.EnableMeasurementEvents(instrument);
listener.SetMeasurementEventCallback<long>((meter, count, _, _) => restarts += meter.Name == "dspexc.restarts" ? count : 0);
listener.Start();

// Without background polling the guest uses the link only during a call, so the two can share it.
await using IDspLink link = await DspLink.OpenAsync(device);
DspDriver guest = await DspDriver.AttachAsync(
    link, new() { IsGuest = true, PollInBackground = false, LeaveLinkOpen = true, Logger = new ConsoleLogger() });
ValueTask<int> entries = guest.ReadLogAsync().CountAsync();
Doorbell doorbell = await Doorbell.FindAsync(link);

await doorbell.ReceiveAsync(TimeSpan.FromMinutes(1)); // FW Ready
foreach (uint request in new[] { Slow, Hang, Crash, Ping })
{
    await doorbell.SendAsync(request, Argument);
    (uint Primary, uint Extension)? message = await doorbell.ReceiveAsync(TimeSpan.FromSeconds(request is Slow or Hang ? 1 : 60));
    if (message is { Primary: not ExceptionCaught and var reply })
    {
        Console.WriteLine($"reply 0x{reply:x8}");
        continue;
    }

    DspIncident incident = message is var (primary, extension)
        ? await guest.ReportExceptionCaughtAsync(primary, extension)
        : await guest.ReportTimeoutAsync(request, Argument);
    Console.WriteLine($"{incident.Verdict}: {incident.Dump}; {incident.Dump.Trigger}; see {incident.Dump.Path}");

    // The dump is on disk by now, so you could as well cut the power.
    await guest.RecoverAsync();
    await doorbell.ReceiveAsync(TimeSpan.FromMinutes(1)); // FW Ready
}

await guest.DisposeAsync();
Console.WriteLine($"{restarts} restarts, and {await entries} log entries");
return 0;
