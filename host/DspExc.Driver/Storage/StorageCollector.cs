using DspExc.Driver.Capture;
using DspExc.Driver.Monitoring;
using DspExc.Formats.Storage;
using DspExc.Formats.Window;

namespace DspExc.Driver.Storage;

/// <summary>Saves the crashes that a device has stored, and only then lets the device forget them.</summary>
/// <param name="options">Where dumps go, and the limits.</param>
/// <param name="saved">Gets each new dump.</param>
internal sealed class StorageCollector(DspDriverOptions options, Func<DspDump, Task> saved)
{
    /// <summary>Crashes that are on disk, while the device still has them.</summary>
    private readonly HashSet<CrashIdentity> _safe = [];

    /// <summary>Saves only the oldest crash, and leaves all of them on the device.</summary>
    public bool FirstOnly { get; init; }

    /// <summary>Returns the number of crashes at which the firmware has halted, if it has.</summary>
    /// <param name="window">The boot to ask.</param>
    /// <param name="live">The driver's own dump of this boot's crash, once there is one.</param>
    /// <param name="cancellationToken">Ends the work; nothing is lost by that.</param>
    /// <exception cref="StorageException">The firmware does not serve.</exception>
    public async Task<uint?> CollectAsync(DspWindow window, DspDump? live, CancellationToken cancellationToken)
    {
        if (DeviceStorage.Find(window, options, cancellationToken) is not { } storage)
        {
            return null;
        }

        // In this order: a core seals its record before it stores anything.
        StoredState state = await storage.ReadAllAsync().ConfigureAwait(false);
        List<CrashIdentity> current = await ReadRecordsAsync(window, cancellationToken).ConfigureAwait(false);
        if (live is { Warnings: [] })
        {
            _safe.UnionWith(current.Where(crash => live.Cores[(int)crash.Core] != DspCoreStatus.Running));
        }

        // The driver is about to capture this boot's crash, and will get more of it than was stored.
        bool keepBlackbox = false;
        foreach (Survivor survivor in state.Survivors().FindAll(found => !_safe.Contains(found.Identity ?? default)))
        {
            bool isCurrent = survivor.Identity is { } crash ? current.Contains(crash) : current.Count > 0;
            if (isCurrent && live is null)
            {
                keepBlackbox |= survivor.Dump is not null;
                continue;
            }

            DspDump dump = Save(state, survivor, window.Layout.Cores);
            _safe.UnionWith(survivor.Identity is { } identity ? [identity] : []);
            await saved(dump).ConfigureAwait(false);
            if (FirstOnly)
            {
                return state.HaltedAfter;
            }
        }

        await ForgetAsync(storage, state, keepBlackbox).ConfigureAwait(false);
        return state.HaltedAfter;
    }

    private static async Task<List<CrashIdentity>> ReadRecordsAsync(DspWindow window, CancellationToken token)
    {
        WindowLayout layout = window.Layout;
        byte[] registers = await window.ReadRegistersAsync(token).ConfigureAwait(false);
        return
        [
            .. Enumerable.Range(0, layout.Cores)
                .Select(core => CoreRecord.FromRegisters(registers, layout, core))
                .Where(record => record.Intact && record.Extension.Core < layout.Cores)
                .Select(CrashIdentity.Of),
        ];
    }

    private DspDump Save(StoredState state, Survivor survivor, int cores)
    {
        var directory = new DumpDirectory(options);
        try
        {
            string partial;
            using (FileStream file = directory.Start())
            {
                state.WriteDump(survivor, file, options.TimeProvider.GetUtcNow());
                partial = directory.Secure(file);
            }

            long crashed = survivor.Dump?.Core ?? (long)survivor.Summary!.Summary.Core;
            IEnumerable<DspCoreStatus> statuses = Enumerable.Range(0, cores)
                .Select(core => core == crashed ? DspCoreStatus.Crashed : DspCoreStatus.Running);
            return new(directory.Finish(partial), survivor.Trigger, [.. statuses], []);
        }
        catch (Exception failure) when (DumpDirectory.IsFileFailure(failure))
        {
            throw directory.SaveFailure(failure);
        }
    }

    private async Task ForgetAsync(DeviceStorage storage, StoredState state, bool keepBlackbox)
    {
        foreach (BootRecord boot in state.Boots)
        {
            if (boot is { Reported: false, Crash: { } crash } && _safe.Contains(crash.Identity))
            {
                await storage.MarkReportedAsync(boot).ConfigureAwait(false);
            }
        }

        if (state.Retained is { } retained && _safe.Contains(retained.Identity))
        {
            await storage.ClearRetainedAsync(retained).ConfigureAwait(false);

            // With a host in charge, its own limit on restarts applies. A halt is for the user to end.
            await (state.HaltedAfter is null ? storage.ResumeAsync() : Task.CompletedTask).ConfigureAwait(false);
        }

        // Data in which no dump could be found is left for someone to look at.
        if (!keepBlackbox && state.Blackbox is { } box && BlackboxDump.FindAll(box).Count > 0)
        {
            await storage.EraseBlackboxAsync().ConfigureAwait(false);
        }

        // Where the clock starts anew in each boot, the next crash can look exactly like one of these.
        if (!keepBlackbox)
        {
            _safe.Clear();
        }
    }
}
