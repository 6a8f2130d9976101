using DspExc.Analysis.Reports;
using DspExc.Cli.Options;
using DspExc.Driver;
using DspExc.Driver.Monitoring;
using DspExc.Driver.Supervision;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols;
using DspExc.Symbols.Loading;

namespace DspExc.Cli.Watch;

/// <summary>The loop of <c>watch</c>: wait for a dump, say what it shows, restart the DSP.</summary>
/// <param name="output">Gets one result for each dump.</param>
/// <param name="findSymbols">Finds the ELF of a build id.</param>
internal sealed class Watcher(WatchOutput output, Func<string?, ISymbols?> findSymbols)
{
    private static readonly TimeSpan TidyPeriod = TimeSpan.FromMinutes(1);

    private (string? BuildId, ISymbols Symbols)? _known;

    public DumpProgram? OnDump { get; init; }

    /// <summary>Where to look for the modules that a dump lists.</summary>
    public SymbolSearch Search { get; init; } = new();

    /// <summary>After how many dumps to stop.</summary>
    public int? Count { get; init; }

    /// <summary>Cancellation is the normal end, and finishes the dump in hand.</summary>
    public async Task RunAsync(string device, DspDriverOptions options, CancellationToken cancellationToken)
    {
        // Left to itself, the collector lets tens of megabytes gather first, which a service would hold for good.
        using var tidy = new Timer(_ => GC.Collect(), null, TidyPeriod, TidyPeriod);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        using var announcing = new SemaphoreSlim(1);
        int dumps = 0;
        var stored = new StoredCrashWatcher(output.Messages, new(options, CountAsync));
        var hooks = new WindowHooks { Attached = AttachedAsync, Saved = stored.SavedAsync };
        DspDriver? driver = null;
        try
        {
            driver = await DspDriver.OpenAsync(device, options, hooks, cancellationToken);
            while (await CountAsync(await driver.WaitForCrashAsync(stop.Token)))
            {
                stop.Token.ThrowIfCancellationRequested();
                await driver.RecoverAsync(stop.Token);
                GC.Collect();
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            await AnnounceLastDumpsAsync(driver);
        }
        catch (DspExcException)
        {
            // A recovery that fails may have saved another core's crash first.
            await AnnounceLastDumpsAsync(driver);
            throw;
        }
        finally
        {
            await (driver?.DisposeAsync() ?? ValueTask.CompletedTask);
        }

        // Stored dumps come on the driver's thread. Returns whether more are wanted.
        async Task<bool> CountAsync(DspDump dump)
        {
            await announcing.WaitAsync(CancellationToken.None);
            try
            {
                await AnnounceAsync(dump);
                return !(++dumps >= Count);
            }
            finally
            {
                announcing.Release();
            }
        }

        async Task AttachedAsync(DspWindow window, CancellationToken token)
        {
            output.Messages.Tell(
                $"watching boot {window.Layout.BootNumber} of build {window.Layout.BuildId ?? "unknown"}");
            uint? haltedAfter = await stored.CollectAsync(window, null, token);
            if (dumps >= Count)
            {
                await stop.CancelAsync();
            }
            else if (haltedAfter is uint crashes)
            {
                throw StoredCrashWatcher.Halted(crashes);
            }
        }
    }

    private async Task AnnounceLastDumpsAsync(DspDriver? driver)
    {
        if (driver is null)
        {
            return;
        }

        await driver.DisposeAsync();
        while (driver.HasUnclaimedDump)
        {
            await AnnounceAsync(await driver.WaitForCrashAsync());
        }
    }

    private async Task AnnounceAsync(DspDump dump)
    {
        output.Announce($"{dump.Path}: {Explain(dump)}");
        output.Messages.TellWarnings(dump);
        await (OnDump?.RunAsync(dump.Path, output) ?? Task.CompletedTask);
    }

    private string Explain(DspDump dump)
    {
        try
        {
            CrashData data = DumpReader.Read(File.ReadAllBytes(dump.Path));
            if (data.Crashes.Count == 0)
            {
                return dump.ToString();
            }

            ISymbols? symbols = Search.WithModules(SymbolsOf(data.BuildId), data.Modules);
            return ReportBuilder.Build(data, symbols, ReportSettings.Brief).Headline;
        }
        catch (Exception failure)
        {
            // The dump is saved, and the DSP needs its restart whether or not the dump can be explained.
            output.Messages.Tell(failure.Message);
            return dump.ToString();
        }
    }

    /// <summary>Keeps a copy, because the ELF may be built again while this runs.</summary>
    private ISymbols? SymbolsOf(string? buildId)
    {
        if (_known is not { } known || known.BuildId != buildId)
        {
            _known = findSymbols(buildId) is { } found ? (buildId, found.InMemory()) : null;
        }

        return _known?.Symbols;
    }
}
