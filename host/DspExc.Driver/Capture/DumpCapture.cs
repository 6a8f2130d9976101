using System.Runtime.InteropServices;
using DspExc.Driver.Monitoring;
using DspExc.Formats.DumpFiles;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;

namespace DspExc.Driver.Capture;

/// <param name="Dump">What was saved.</param>
/// <param name="End">Why the capture ended.</param>
internal sealed record CaptureResult(DspDump Dump, CaptureEnd End);

/// <summary>
/// Saves one dump. It takes no cancellation: every wait in it has a limit, and a dump in hand is finished.
/// </summary>
internal sealed class DumpCapture
{
    private readonly BootMonitor _boot;
    private readonly DspDriverOptions _options;
    private readonly DumpFileWriter _file;
    private readonly CoreCapture[] _cores;
    private readonly RecordState[] _savedStates;
    private readonly List<string> _problems = [];

    private DumpCapture(BootMonitor boot, DspDriverOptions options, Stream output)
    {
        (_boot, _options, _file) = (boot, options, new(output));
        _cores = [.. boot.Cores.Select(core => new CoreCapture(core, boot, options))];
        _savedStates = new RecordState[_cores.Length];
    }

    private DateTimeOffset Now => _options.TimeProvider.GetUtcNow();

    /// <param name="boot">The DSP.</param>
    /// <param name="options">The limits and the directory.</param>
    /// <param name="trigger">Why, in the words of the report.</param>
    /// <param name="force">Whether cores are asked to record themselves though none has crashed.</param>
    public static async Task<CaptureResult> RunAsync(
        BootMonitor boot, DspDriverOptions options, string trigger, bool force)
    {
        var directory = new DumpDirectory(options);
        long start = options.TimeProvider.GetTimestamp();
        string? partial = null;
        try
        {
            EarlierAttempts earlier = await EarlierAttempts.FindAsync(boot, directory.Partials()).ConfigureAwait(false);
            directory.Superseded = earlier.Paths;
            DumpCapture capture;
            CaptureEnd end;
            using (FileStream output = directory.Start())
            {
                partial = output.Name;
                capture = new DumpCapture(boot, options, output);
                earlier.PassOn(capture._file);
                end = await capture.RunAsync(trigger, force).ConfigureAwait(false);
                partial = directory.Secure(output);
            }

            DspCoreStatus[] cores = [.. capture._cores.Select(core => core.Status)];
            string path = directory.Finish(partial, isWhole: capture._problems.Count == 0);
            var dump = new DspDump(path, trigger, cores, capture._problems);
            options.Events.Saved(dump, options.TimeProvider.GetElapsedTime(start));
            return new(dump, end);
        }
        catch (Exception failure) when (DumpDirectory.IsFileFailure(failure))
        {
            if (partial is not null && new FileInfo(partial) is { Exists: true, Length: 0 } empty)
            {
                empty.Delete();
            }

            throw directory.SaveFailure(failure);
        }
    }

    private async Task<CaptureEnd> RunAsync(string trigger, bool force)
    {
        _file.WriteTrigger(Now, trigger);
        CaptureEnd end;
        try
        {
            end = await FollowAsync(force).ConfigureAwait(false);
        }
        catch (DspLinkException failure)
        {
            end = Abandon(CaptureEnd.DeviceLost, $"the link failed: {failure.Message}");
        }

        if (_boot.Doorbell.CaughtCore is { } caught && caught < _cores.Length)
        {
            _file.WriteNotification(Now, (int)caught);
        }

        foreach (CoreCapture core in _cores)
        {
            _file.WriteControlBlock(core.Core.Number, MemoryMarshal.AsBytes(core.Core.Control));
            _file.WriteVerdict(Now, core.Core.Number, ToVerdict(core.Status));
            if (core.Replays > 0)
            {
                _file.WriteRemark(Now, $"core {core.Core.Number} was asked to send its stream again");
            }
        }

        _file.WriteEnd(Now, end);
        return end;
    }

    private async Task<CaptureEnd> FollowAsync(bool force)
    {
        await SaveBeginningAsync().ConfigureAwait(false);
        TimeSpan start = _boot.Clock.Now;
        FifoSink sink = _file.WriteFifo;
        _boot.Clock.Hurry();
        while (true)
        {
            switch (await _boot.PollAsync(sink, drainCrashed: true, CancellationToken.None).ConfigureAwait(false))
            {
                case Presence.Restarted:
                    return Abandon(CaptureEnd.DeviceLost, "the DSP restarted during the capture");
                case Presence.Gone when _boot.Absence >= _options.SilenceTimeout:
                    return Abandon(
                        CaptureEnd.DeviceLost, "the window reads all ones or is blank: the DSP has lost power");
                case Presence.Present when await StepAsync(force).ConfigureAwait(false):
                    return await ConcludeAsync().ConfigureAwait(false);
            }

            if (_file.Length > _options.MaxDumpBytes)
            {
                return Abandon(
                    CaptureEnd.LimitReached, $"the stream had not ended after {_options.MaxDumpBytes >> 10} KiB");
            }

            if (_boot.Clock.Now - start > _options.CaptureTimeout)
            {
                return Abandon(
                    CaptureEnd.TimedOut, $"the stream had not ended after {_options.CaptureTimeout.TotalSeconds} s");
            }

            await _boot.Clock.PauseAsync(CancellationToken.None).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// The records go before the log, so that the shortest cut file shows the crash. The descriptor and the log come
    /// from the driver's memory, as a window that is gone or overwritten cannot give them.
    /// </summary>
    private async Task SaveBeginningAsync()
    {
        _file.WriteFwRegisters([.. new byte[WindowLayout.DescriptorOffset], .. _boot.Window.Descriptor]);
        try
        {
            await SaveRegistersAsync().ConfigureAwait(false);
        }
        finally
        {
            foreach (CoreMonitor core in _boot.Cores)
            {
                _file.WriteFifo(core.Number, core.Tail.ToArray());
            }
        }
    }

    private async ValueTask<bool> StepAsync(bool force)
    {
        if (Array.Exists(_cores, core => core.Core.State != _savedStates[core.Core.Number]))
        {
            await SaveRegistersAsync().ConfigureAwait(false);
        }

        // After a real crash a hung core is most likely its victim: a snapshot shows that without a second record.
        Demand demand = !_boot.CanWrite ? Demand.Nothing
            : Array.Exists(_cores, core => core.Status == DspCoreStatus.Crashed) ? Demand.Snapshot
            : force ? Demand.SnapshotOrHalt
            : Array.Exists(_cores, core => core.Core.HasCrashed) ? Demand.Snapshot
            : Demand.Nothing;
        bool done = true;
        foreach (CoreCapture core in _cores)
        {
            done &= await core.StepAsync(demand).ConfigureAwait(false);
        }

        return done;
    }

    private async Task SaveRegistersAsync()
    {
        byte[] registers = await _boot.Window.ReadRegistersAsync(CancellationToken.None).ConfigureAwait(false);
        if (await _boot.Window.CheckPresenceAsync(CancellationToken.None).ConfigureAwait(false) != Presence.Present)
        {
            return;
        }

        _file.WriteFwRegisters(registers);
        foreach (CoreCapture core in _cores)
        {
            _savedStates[core.Core.Number] = core.Core.State;
            CoreRecord record = CoreRecord.FromRegisters(registers, _boot.Layout, core.Core.Number);
            if (record.Intact)
            {
                (core.Kind, core.Core.CrashedAt) = (record.Kind, record.Record.Timestamp);
            }
        }
    }

    private async Task<CaptureEnd> ConcludeAsync()
    {
        if (_boot.IgnoresWrites)
        {
            Report($"{BootMonitor.LostWrites}; for a whole dump, make it writable for the host");
        }

        foreach (CoreCapture core in _cores.Where(core => core.Core.HasCrashed && !core.HasWholeCrash))
        {
            Report(core.DescribeLoss());

            // Another host may have drained the FIFO, but its bytes still lie in the ring. That is read only when this
            // host has saved no entry, which it would repeat, or when the pointers are wild.
            bool foundNothing = !_boot.CanWrite && core.Core.Tail.IsEmpty;
            if (core.Core.Passes.State == PassState.None && (core.Core.Fifo.IsWild || foundNothing))
            {
                byte[] ring = await core.Core.Fifo.ReadRingAsync(CancellationToken.None).ConfigureAwait(false);
                _file.WriteFifo(core.Core.Number, ring);
            }
        }

        if (_problems.Count == 0)
        {
            return CaptureEnd.Finished;
        }

        // A core that died in STARTED may have filled more of its record since it was saved.
        await SaveRegistersAsync().ConfigureAwait(false);
        return _boot.CanWrite ? CaptureEnd.TimedOut : CaptureEnd.Finished;
    }

    private CaptureEnd Abandon(CaptureEnd end, string problem)
    {
        Report(problem);
        return end;
    }

    private void Report(string problem)
    {
        _problems.Add(problem);
        _file.WriteProblem(Now, problem);
    }

    private static CoreVerdict ToVerdict(DspCoreStatus status) => status switch
    {
        DspCoreStatus.Running => CoreVerdict.Running,
        DspCoreStatus.Crashed => CoreVerdict.Crashed,
        DspCoreStatus.Hung => CoreVerdict.Hung,
        _ => CoreVerdict.NoAnswer,
    };
}
