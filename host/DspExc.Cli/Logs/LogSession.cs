using DspExc.Cli.Shell;
using DspExc.Driver;
using DspExc.Driver.Links;
using DspExc.Driver.Monitoring;
using DspExc.Formats.Window;
using DspExc.Readers.Cavs;
using DspExc.Readers.Logs;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Readers.Sof;
using DspExc.Symbols;

namespace DspExc.Cli.Logs;

/// <summary>Finds the ELF for a build id, or falls back on a default one.</summary>
internal delegate ISymbols? FindElf(string? buildId, string? defaultElf);

/// <summary>One run of <c>dspexc log</c>: chooses the decoder, prints the lines, and says what it left out.</summary>
internal sealed class LogSession(Terminal terminal, LogFilter filter, ulong? clockHz, FindElf findElf)
{
    private const ulong SofClockHz = 19_200_000;

    private static readonly TimeSpan LivePeriod = TimeSpan.FromMilliseconds(100);

    private readonly LineBuffer _lines = new(terminal.Output);
    private readonly LogTally _tally = new();
    private readonly Lock _gate = new();
    private LogMerger? _merger;

    /// <summary>Whether a <c>.ldc</c> serves even for a trace of another build.</summary>
    public bool Force { get; init; }

    public async Task ReadAsync(string path, string[] dictionaries, CancellationToken cancellationToken)
    {
        ILogDictionary? dictionary = dictionaries.Length > 0 ? LogFiles.ReadDictionaries(dictionaries) : null;
        await using LogInput input = LogFiles.OpenInput(path, terminal);
        byte[] head = await input.PeekAsync(cancellationToken);
        if (DumpReader.Recognises(head) || WindowImageReader.Recognises(head) || EmbeddedWindowReader.Recognises(head))
        {
            ReadDump(dictionary is null
                ? await input.ReadDumpAsync(cancellationToken)
                : throw new UsageException("a dump's log takes its text from the ELF; give --elf, not --dictionary"));
            return;
        }

        bool isOurs = dictionary is null && !MtraceDecoder.Recognises(head);
        ISymbols? elf = isOurs ? findElf(null, null) : null;
        StringTable table = StringTable.From(input.IsLive ? Pin(elf) : elf);
        if (isOurs && !FifoLogDecoder.MayRead(input, head, table))
        {
            throw LogFiles.NoEntries(input);
        }

        ILogDecoder decoder = dictionary switch
        {
            LdcDictionary ldc => new SofTraceDecoder(ldc, Start(ldc, SofClockHz), _tally) { OnOtherBuild = Refuse },
            CsvDictionary csv => new CavsLogDecoder(csv, Start(csv, null), _tally),
            _ when isOurs => new FifoLogDecoder(table, Start(table, null), _tally),
            _ when filter.Cores.Length > 0 => throw new UsageException("mtrace does not name cores; leave out --core"),
            _ => new MtraceDecoder(_lines, filter, _tally),
        };
        await RunAsync(input.DecodeAsync(decoder, _gate, cancellationToken), input.IsLive);
        if (_tally is { Entries: 0, Dumps: 0, DamagedBytes: > 0 })
        {
            throw LogFiles.NoEntries(input);
        }

        if (decoder is FifoLogDecoder fifo && _tally.Entries > 0)
        {
            CheckElf(elf, fifo.Layout?.BuildId);
        }

        TellTally();
        if (decoder is SofTraceDecoder { SawBanner: false } && _tally.DamagedBytes > 0)
        {
            terminal.Tell("the trace has no banner to check the .ldc by; one of another build also gives such damage");
        }
    }

    public async Task FollowAsync(string device, CancellationToken cancellationToken)
    {
        using var interruption = new Interruption(cancellationToken);
        FifoLogDecoder[] decoders = [];
        try
        {
            await using IDspLink link = await DspLink.OpenAsync(device, interruption.Token);
            using var stop = CancellationTokenSource.CreateLinkedTokenSource(interruption.Token);
            Task following = LogFollower.RunAsync(link, Attach, Drain, TellCrash, stop.Token);
            try
            {
                await RunAsync(following, live: true);
            }
            finally
            {
                // When the output fails, the follower must still let go of the link before that is closed.
                await stop.CancelAsync();
                await following.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        catch (OperationCanceledException) when (interruption.Token.IsCancellationRequested)
        {
            // That is how following ends.
        }

        TellTally();

        void Attach(WindowLayout layout)
        {
            string? booted = device.Split(':', 2) is ["qemu", string rest] ? EmulatorOptions.Parse(rest).Elf : null;
            ISymbols? elf = Pin(findElf(layout.BuildId, booted));
            CheckElf(elf, layout.BuildId);
            lock (_gate)
            {
                _merger?.Flush();
                LogMerger sink = Start(StringTable.From(elf), layout.ClockHz);
                decoders = [.. Enumerable.Range(0, layout.Cores).Select(n => new FifoLogDecoder(null, sink, _tally, n))];
            }
        }

        void Drain(int core, ReadOnlySpan<byte> bytes)
        {
            lock (_gate)
            {
                decoders[core].Decode(bytes, last: false);
            }
        }

        void TellCrash(int core) => terminal.Tell($"core {core} has crashed; 'dspexc capture' saves its dump");
    }

    /// <summary>A copy in memory, because the firmware may be built again while its log is followed.</summary>
    private static ISymbols? Pin(ISymbols? elf) => elf?.InMemory();

    private void ReadDump(ReadOnlyMemory<byte> file)
    {
        bool isWindow = !DumpReader.Recognises(file.Span);
        file = isWindow && !WindowImageReader.Recognises(file.Span) ? EmbeddedWindowReader.Extract(file) : file;
        CrashData data = isWindow ? WindowImageReader.Read(file) : DumpReader.Read(file);
        ISymbols? elf = findElf(data.BuildId, null);
        LogMerger sink = Start(StringTable.From(elf), data.ClockHz);
        List<string> losses =
            isWindow ? FifoLogDecoder.DecodeWindow(file, sink, _tally) : FifoLogDecoder.DecodeDump(file, sink, _tally);
        sink.Flush();
        losses.ForEach(terminal.Tell);
        CheckElf(elf, data.BuildId);

        // The control blocks also count drops from before the tail, and those whose marker never found room.
        _tally.Dropped = Math.Max(_tally.Dropped, data.Cores.Sum(core => (long)core.DroppedLogEntries));
        TellTally();
    }

    private LogMerger Start(ILogDictionary dictionary, ulong? inputClockHz) =>
        _merger = new(new LogPrinter(_lines, filter, dictionary, clockHz ?? (inputClockHz > 0 ? inputClockHz : null)));

    /// <summary>Waits for the work, showing a live log's lines as they come and the rest at the end.</summary>
    private async Task RunAsync(Task work, bool live)
    {
        try
        {
            while (live && await Task.WhenAny(work, Task.Delay(LivePeriod)) != work)
            {
                lock (_gate)
                {
                    _merger?.Tick();
                    _lines.Flush();
                }
            }

            await work;
        }
        finally
        {
            lock (_gate)
            {
                _merger?.Flush();
                _lines.Flush();
            }
        }
    }

    private void Refuse(string mismatch) => terminal.Tell(Force
        ? $"{mismatch}, so the text may be wrong"
        : throw new DspExcException($"{mismatch}; give that firmware's .ldc, or use this one anyway with --force-elf"));

    private void CheckElf(ISymbols? elf, string? buildId)
    {
        string wanted = buildId is null ? "the firmware's ELF" : $"the ELF of build {buildId}";
        string? doubt = elf switch
        {
            null => "entries are shown as numbers",
            _ when elf.Matches(buildId) == false => $"{elf.Path} is of another build, so the text may be wrong",
            _ when !StringTable.From(elf).HasLogCalls => $"{elf.Path} has no log text in {StringTable.SectionName}",
            _ => null,
        };
        if (doubt is not null)
        {
            terminal.Tell($"{doubt}; give {wanted} with --elf");
        }
    }

    private void TellTally()
    {
        foreach (string line in _tally.Describe())
        {
            terminal.Tell(line);
        }
    }
}
