using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Reports;

/// <summary>Turns what an input recorded, and the ELF if there is one, into the report.</summary>
internal sealed class ReportBuilder
{
    private readonly CrashData data;
    private readonly ISymbols? symbols;
    private readonly ReportSettings settings;
    private readonly StringTable strings;
    private readonly Unwinder unwinder;
    private readonly Symbolizer symbolizer;
    private readonly LockGraph locks;
    private readonly bool? elfMatches;

    /// <summary>A context can be a crash's, a thread and a core's; it is unwound once.</summary>
    private readonly Dictionary<ThreadContext, Backtrace> backtraces = new(ReferenceEqualityComparer.Instance);

    private ReportBuilder(CrashData data, ISymbols? symbols, ReportSettings settings)
    {
        (this.data, this.symbols, this.settings) = (data, symbols, settings);
        strings = StringTable.From(symbols);
        unwinder = new Unwinder(data.Regions, symbols);
        symbolizer = new Symbolizer(settings);
        elfMatches = symbols?.Matches(data.BuildId);
        locks = new LockGraph(data, elfMatches == false ? null : symbols);
    }

    public static Report Build(CrashData data, ISymbols? symbols, ReportSettings settings) =>
        new ReportBuilder(data, symbols, settings).Build();

    private Report Build()
    {
        List<CrashReport> crashes = [.. data.Crashes.Select(Explain)];
        HashSet<ThreadContext> crashed = new(backtraces.Keys, ReferenceEqualityComparer.Instance);
        IEnumerable<ThreadContext> threads = data.Threads
            .OrderBy(thread => crashed.Contains(thread) ? int.MinValue : thread.Core ?? -1);
        return new Report
        {
            Format = data.Format,
            Headline = Headlines.Of(data, crashes, locks.Deadlock()),
            Complete = data.Complete,
            Warnings = elfMatches == false
                ? [.. data.Warnings, $"the ELF is build {symbols!.BuildId}, but the firmware was build {data.BuildId}"]
                : data.Warnings,
            Notes = data.Notes,
            BuildId = data.BuildId,
            ElfPath = symbols?.Path,
            ElfMatches = elfMatches,
            CapturedAt = data.CapturedAt,
            Trigger = data.Trigger,
            Crashes = crashes,
            OneIncident = data.OneIncident,
            Threads = settings.Threads
                ? [.. threads.Select(thread => Describe(thread, crashed.Contains(thread)))]
                : [],
            Cores = [.. data.Cores.Select(Describe)],
            Locks = locks.Report(),
            LockCycle = locks.Cycle,
            Regions = data.Regions,
            History = data.History is { } boots && settings.Threads
                ? BootHistory.Explain(boots, id => symbols?.Matches(id) == false ? null : symbols)
                : null,
            Log = [.. data.Log.TakeLast(settings.LogLines).Select(record => strings.Format(record, data.ClockHz))],
            Timeline = data.ClockHz is uint hz and > 0
                ? [.. data.Events.Select(moment =>
                    new TimelineEvent(moment.Kind, moment.Core, (double)moment.Timestamp / hz))]
                : [],
        };
    }

    private CrashReport Explain(Crash crash)
    {
        Target target = unwinder.TargetOf(crash.Context);
        Unwound unwound = unwinder.Unwind(crash);
        Backtrace backtrace = symbolizer.Describe(unwound, target, withSource: true);
        if (RtosPanic.Of(crash.Panic) is not null && StartsInSystemCallStub(backtrace, target))
        {
            unwound = backtrace.Frames[0].Inlined ? unwound : unwound with { Frames = [.. unwound.Frames.Skip(1)] };
            backtrace = backtrace with { Frames = [.. backtrace.Frames.Skip(1)] };
        }

        backtraces[crash.Context] = backtrace;
        var evidence = new Evidence(crash, target, unwound, backtrace, elfIsTrusted: elfMatches != false);
        PanicInfo? panic = crash.Panic is null ? null
            : RtosPanic.Of(crash.Panic) is null ? strings.Describe(crash.Panic)
            : RtosPanicText.Describe(crash.Panic, elfMatches == false ? crash.Context.Memory : target);
        string? component = ComponentOf(crash.Context);
        Conclusion conclusion = Diagnoser.Diagnose(evidence, panic, component, locks);
        return new CrashReport
        {
            Crash = crash,
            Cause = conclusion.Cause,
            Summary = conclusion.Summary,
            RedactedSummary = conclusion.RedactedSummary,
            CauseName = conclusion.CauseName,
            BadRegister = conclusion.BadRegister,
            Notes = conclusion.Notes,
            Pc = evidence.Pc,
            FaultAddress = evidence.FaultAddress,
            Component = component,
            Thread = crash.Context.Name,
            Panic = panic,
            Backtrace = backtrace,
            Instruction = evidence.InstructionText,
            Seconds = data.ClockHz > 0 ? (double?)crash.Timestamp / data.ClockHz : null,
            Registers = settings.Registers ? MachineState.Registers(evidence) : [],
            Coprocessors = settings.Registers
                ? [.. crash.Context.Coprocessors.Select(state =>
                    Coprocessors.Describe(state, elfMatches == false ? null : symbols))]
                : [],
            Stack = settings.Stack ? MachineState.Stack(evidence) : [],
        };
    }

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
            Stack = StackRules.Use(thread, backtrace, symbols),
            WaitsFor = locks.AwaitedBy(thread),
            Note = thread.Note,
        };
    }

    private CoreReport Describe(CoreState core) => new(
        core.Core,
        core.Status,
        core.Context?.Name,
        core.Context is not null && settings.Threads ? BacktraceOf(core.Context) : Backtrace.None,
        core.DroppedLogEntries);

    private Backtrace BacktraceOf(ThreadContext context) => backtraces.GetValueOrDefault(context)
        ?? (backtraces[context] = symbolizer.Describe(
            unwinder.Unwind(context), unwinder.TargetOf(context), withSource: false));

    private string? ComponentOf(ThreadContext context) =>
        context.Component is uint id and not 0 ? strings.ComponentName(id) : null;
}
