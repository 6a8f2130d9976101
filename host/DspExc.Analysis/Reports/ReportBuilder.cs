using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols;
using DspExc.Symbols.Variables;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Reports;

/// <summary>Turns what an input recorded, and the ELF if there is one, into the report.</summary>
internal sealed class ReportBuilder
{
    private readonly CrashData _data;
    private readonly ISymbols? _symbols;
    private readonly ReportSettings _settings;
    private readonly StringTable _strings;
    private readonly Unwinder _unwinder;
    private readonly DumpValues _values;
    private readonly Symbolizer _symbolizer;
    private readonly LockGraph _locks;
    private readonly CodeMatcher _matcher;

    /// <summary>That of the primary crash, which also serves for the threads, the locks and the log.</summary>
    private readonly CodeMatch _code;

    /// <summary>A context can be a crash's, a thread and a core's; it is unwound once.</summary>
    private readonly Dictionary<ThreadContext, Backtrace> _backtraces = new(ReferenceEqualityComparer.Instance);

    private ReportBuilder(CrashData data, ISymbols? symbols, ReportSettings settings)
    {
        (_data, _settings) = (data, settings);
        _matcher = new CodeMatcher(data, symbols, settings.Code);
        _code = _matcher.For(data.Crashes.FirstOrDefault());
        _symbols = _code.Symbols;
        _strings = StringTable.From(_symbols);
        _unwinder = new Unwinder(data.Regions, _symbols);
        _values = new DumpValues(data, _symbols);
        _symbolizer = new Symbolizer(settings, _values);
        _locks = new LockGraph(data, _code.Trusted);
    }

    public static Report Build(CrashData data, ISymbols? symbols, ReportSettings settings)
    {
        Report report = new ReportBuilder(data, symbols, settings).Build();
        return settings.Redact ? Redaction.Apply(report) : report;
    }

    private Report Build()
    {
        List<CrashReport> crashes = [.. _data.Crashes.Select(Explain)];
        HashSet<ThreadContext> crashed = new(_backtraces.Keys, ReferenceEqualityComparer.Instance);
        IEnumerable<ThreadContext> threads = _data.Threads
            .OrderBy(thread => crashed.Contains(thread) ? int.MinValue : thread.Core ?? -1);
        List<TimeoutReport> timeouts =
            [.. _data.Timeouts.Concat(DriverTrigger.TimeoutsIn(_data.Trigger)).Select(each => new TimeoutReport(each))];
        return new Report
        {
            Format = _data.Format,
            Headline = Headlines.Of(_data, crashes, timeouts, _locks.Deadlock()),
            Complete = _data.Complete,
            Warnings = _code.Mismatch is string mismatch ? [.. _data.Warnings, mismatch] : _data.Warnings,
            Notes = [.. _data.Notes, .. _code.Notes, .. _symbols?.Caveats ?? []],
            BuildId = _data.BuildId,
            ElfPath = _code.Chosen?.Path,
            ElfIsImage = _code.IsImage,
            ElfMatches = _code.Matches,
            Verdict = _code.Verdict,
            CapturedAt = _data.CapturedAt,
            Trigger = _data.Trigger,
            Crashes = crashes,
            Timeouts = timeouts,
            Firmware = _data.Firmware,
            OneIncident = _data.OneIncident,
            Threads = _settings.Threads
                ? [.. threads.Select(thread => Describe(thread, crashed.Contains(thread)))]
                : [],
            Cores = [.. _data.Cores.Select(Describe)],
            Locks = _locks.Report(),
            LockCycle = _locks.Cycle,
            Regions = _data.Regions,
            Audio = _data.Audio,
            History = _data.History is { } boots && _settings.Threads
                ? BootHistory.Explain(boots, id => _symbols?.Matches(id) == false ? null : _symbols)
                : null,
            Log = [.. _data.Log.TakeLast(_settings.LogLines).Select(record => _strings.Format(record, _data.ClockHz))],
            Timeline = _data.ClockHz is uint hz and > 0
                ? [.. _data.Events.Select(moment =>
                    new TimelineEvent(moment.Kind, moment.Core, (double)moment.Timestamp / hz))]
                : [],
        };
    }

    private CrashReport Explain(Crash crash)
    {
        CodeMatch code = _matcher.For(crash);
        Unwinder unwinder = _unwinder.With(code.Symbols);
        Target target = unwinder.TargetOf(crash.Context);
        UnwoundStack unwound = unwinder.Unwind(crash);
        Backtrace backtrace = _symbolizer.Describe(unwound, target, withSource: true);
        if (RtosPanic.Of(crash.Panic) is not null && StartsInSystemCallStub(backtrace, target))
        {
            unwound = backtrace.Frames[0].Inlined ? unwound : unwound with { Frames = [.. unwound.Frames.Skip(1)] };
            backtrace = backtrace with { Frames = [.. backtrace.Frames.Skip(1)] };
        }

        _backtraces[crash.Context] = backtrace;
        var evidence =
            new Evidence(crash, target, unwound, backtrace, elfIsTrusted: code.Matches != false, code.Family);
        PanicInfo? panic = crash.Panic is null ? null
            : RtosPanic.Of(crash.Panic) is null ? _strings.Describe(crash.Panic)
            : RtosPanicText.Describe(crash.Panic, code.Matches == false ? crash.Context.Memory : target);
        string? component = ComponentOf(crash.Context);
        Conclusion conclusion = Diagnoser.Diagnose(evidence, panic, component, _locks);
        var names = new AddressNames(code.Symbols, _values.FindStack);
        return new CrashReport
        {
            Crash = crash,
            Cause = conclusion.Cause,
            Summary = conclusion.Summary,
            RedactedSummary = conclusion.RedactedSummary,
            CauseName = conclusion.CauseName,
            BadRegister = conclusion.BadRegister,
            Culprit = conclusion.Culprit,
            Origin = conclusion.Origin,
            Notes = [.. conclusion.Notes, .. DescribeOtherCode(code)],
            Code = code,
            Pc = evidence.Pc,
            FaultAddress = evidence.FaultAddress,
            Component = component,
            Thread = crash.Context.Name,
            Panic = panic,
            Backtrace = backtrace,
            Instruction = evidence.InstructionText,
            FieldOffset = evidence.Instruction?.Access?.Offset,
            Seconds = _data.ClockHz > 0 ? (double?)crash.Timestamp / _data.ClockHz : null,
            Registers = _settings.Registers ? MachineState.Registers(evidence, names) : [],
            Coprocessors = _settings.Registers
                ? [.. crash.Context.Coprocessors.Select(state => CoprocessorLayout.Describe(state, code.Trusted))]
                : [],
            Listing = _settings.Stack && evidence is { ElfIsTrusted: true, InstructionText: not null, Site: uint site }
                ? _symbolizer.ListCode(site, target, code.Family)
                : [],
            Stack = _settings.Stack ? MachineState.Stack(evidence, names) : [],
        };
    }

    /// <summary>The top of the report tells only of the primary crash's code.</summary>
    private IEnumerable<string> DescribeOtherCode(CodeMatch code) =>
        code.Symbols == _code.Symbols && code.Mismatch == _code.Mismatch ? []
        : code.Mismatch is string mismatch ? [mismatch]
        : code.Symbols is { } symbols ? [$"the names of this crash come from {symbols.FileName}", .. code.Notes]
        : code.Notes;

    /// <summary>In user mode an RTOS raises its panic through a system call. Only the ELF tells if the stub is inlined.</summary>
    private static bool StartsInSystemCallStub(Backtrace backtrace, Target target) =>
        backtrace.Frames is [{ Trust: FrameTrust.Context, File: not null } stub, { Trust: not FrameTrust.Scan }, ..]
        && InstructionDecoder.Decode(target, stub.Pc)?.Text == "syscall";

    private ThreadReport Describe(ThreadContext thread, bool crashed)
    {
        Backtrace backtrace = BacktraceOf(thread);
        return new ThreadReport
        {
            Name = LockGraph.NameOf(thread),
            Core = thread.Core,
            State = thread.State,
            Crashed = crashed,
            Component = ComponentOf(thread),
            Backtrace = backtrace,
            Stack = StackRules.Use(thread, backtrace, _symbols),
            WaitsFor = _locks.AwaitedBy(thread),
            Note = thread.Note,
        };
    }

    private CoreReport Describe(CoreState core) => new(
        core.Core,
        core.Status,
        core.Context?.Name,
        core.Context is not null && _settings.Threads ? BacktraceOf(core.Context) : Backtrace.None,
        core.DroppedLogEntries);

    private Backtrace BacktraceOf(ThreadContext context) => _backtraces.GetValueOrDefault(context)
        ?? (_backtraces[context] = _symbolizer.Describe(
            _unwinder.Unwind(context), _unwinder.TargetOf(context), withSource: false));

    private string? ComponentOf(ThreadContext context) =>
        context.Component is uint id and not 0 ? _strings.ComponentName(id) : null;
}
