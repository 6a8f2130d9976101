using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.EspIdf;

/// <summary>What was found of one ESP-IDF crash in a log.</summary>
internal sealed class EspPrint(long inputLine)
{
    private readonly List<EspCpu> _cpus = [];

    public EspStop? Stop { get; set; }

    /// <summary>Its message is one that other programs print too, or that need not be fatal.</summary>
    public bool NeedsProof { get; set; }

    /// <summary>It starts with a Guru Meditation, after which registers are due.</summary>
    public bool HasHeading { get; set; }

    /// <summary>Its message is followed by a call of <c>abort()</c>, which prints its own.</summary>
    public bool AwaitsAbort { get; set; }

    public bool IsRiscV { get; set; }

    /// <summary>The panic handler itself failed, while it dealt with an earlier crash.</summary>
    public bool IsInHandler { get; set; }

    public EspWatchdog? Watchdog { get; set; }

    /// <summary>What the heap's check said just before it.</summary>
    public string? HeapDamage { get; set; }

    /// <summary>The start of the ELF's SHA-256.</summary>
    public string? BuildId { get; set; }

    /// <summary>The text of the core dump that followed it.</summary>
    public string? CoreDump { get; set; }

    public bool IsOnlyMessage => _cpus.Count == 0;

    /// <summary>The core that is being printed.</summary>
    public EspCpu Cpu => _cpus is [.., var last] ? last : StartCpu(Stop?.Core);

    public bool AwaitsBacktrace => _cpus is not [.., { HasBacktrace: true }];

    public bool IsCertain => (Stop is not null && !NeedsProof) || Watchdog is not null || HasHeading
        || HasXtensaRegisters || _cpus.Exists(cpu => cpu.HasBacktrace);

    /// <summary>RISC-V has an A0 to A7 too.</summary>
    public bool HasXtensaRegisters =>
        _cpus.Exists(cpu => (cpu.Find("PS") ?? cpu.Find("EXCCAUSE") ?? cpu.Find("EXCVADDR")) is not null);

    public bool HasPrinted(int? core) => _cpus.Exists(cpu => core is null || (cpu.Core ?? core) == core);

    public EspCpu StartCpu(int? core)
    {
        _cpus.Add(new EspCpu(core));
        return _cpus[^1];
    }

    public void AddTo(LogFindings findings)
    {
        if (IsRiscV || _cpus.Exists(cpu => cpu.IsEsp8266))
        {
            findings.Unsupported = IsRiscV
                ? "this log holds a crash of ESP-IDF on a RISC-V chip, and dspexc reads only Xtensa; use idf.py monitor"
                : "this log holds a crash of an ESP8266, which dspexc does not read; use its SDK's monitor";
            return;
        }

        if (IsInHandler && IsOnlyMessage)
        {
            findings.Note("the panic handler then crashed too, before it could print the registers");
        }
        else if (IsCertain)
        {
            AddCrash(findings);
        }
    }

    private void AddCrash(LogFindings findings)
    {
        EspCpu cpu = ChooseCpu();
        Crash crash = ToCrash(cpu);
        List<string> damage = [];
        CrashData? dump = ReadCoreDump(damage);
        if (dump is not null && !IsSameCrash(crash, dump.Crashes[0]))
        {
            findings.Add(EspCore.Format, EspCore.AsOneOfMany(dump) with { InputLine = inputLine }, [.. damage]);
            damage.Clear();
            dump = null;
        }

        if (dump is null && ListMissing(cpu) is [_, ..] missing)
        {
            damage.Add(CrashWarnings.Missing(missing));
        }

        if (Watchdog is { Aborts: false })
        {
            findings.Note("the firmware runs on after the task watchdog's report, unless the log says \"Aborting\"");
        }

        if ((dump?.BuildId ?? BuildId) is string id)
        {
            findings.BuildIds.Add(id);
        }

        string format = dump is not null ? EspCore.Format : Watchdog is null ? "esp-idf-panic" : "esp-idf-task-wdt";
        findings.Add(format, dump is null ? crash : Join(crash, EspCore.AsOneOfMany(dump)), damage);
    }

    private List<string> ListMissing(EspCpu cpu)
    {
        List<string> missing = Stop is null && Watchdog is null ? ["the line that says why it stopped"] : [];
        missing.AddRange(cpu.ListMissing(HasHeading));
        if (Watchdog is not null && _cpus.Contains(cpu) && !cpu.HasBacktrace)
        {
            missing.Add("the backtrace");
        }

        missing.AddRange(_cpus.Where(other => other != cpu && other.ListMissing(HasHeading).Any())
            .Select(other => $"part of core {other.Core}"));
        return missing;
    }

    /// <summary>The cause may be missing from the print or the dump, but not different.</summary>
    private static bool IsSameCrash(Crash printed, Crash dumped) =>
        printed.ExcCause is null || dumped.ExcCause is null || printed.ExcCause == dumped.ExcCause;

    /// <summary>The print knows best why it stopped, and the dump has the stacks and the other tasks.</summary>
    private Crash Join(Crash printed, Crash dumped)
    {
        ThreadContext task = dumped.Context;
        Registers? registers = printed.Context.Registers;
        bool isSameCode = registers?.Pc is uint pc ? pc == task.Registers?.Pc
            : printed.RecordedFrames is not [{ Sp: uint sp }, ..] || sp == task.Registers?.A(1) || Watchdog is null;
        return (Stop is null && Watchdog is null ? dumped : printed) with
        {
            Core = printed.Core ?? dumped.Core,
            ExcVaddr = printed.ExcVaddr ?? dumped.ExcVaddr,
            Context = isSameCode
                ? task with
                {
                    Core = printed.Core,
                    Name = printed.Context.Name ?? task.Name,
                    Registers = task.Registers ?? registers,
                }
                : printed.Context with { Memory = task.Memory },
            RecordedFrames = printed.RecordedFrames,
            OtherCores = [.. printed.OtherCores, .. isSameCode ? [] : new[] { task }, .. dumped.OtherCores],
            InputLine = inputLine,
        };
    }

    private CrashData? ReadCoreDump(List<string> damage)
    {
        try
        {
            CrashData? dump = CoreDump is null ? null : EspCoreParser.Decode(CoreDump);
            damage.AddRange(dump?.Warnings ?? []);
            return dump;
        }
        catch (DspExcException failure)
        {
            damage.Add($"its core dump is left out: {failure.Message}");
            return null;
        }
    }

    /// <summary>The task watchdog prints the core that it interrupted first, which need not be the late one.</summary>
    private EspCpu ChooseCpu() => Watchdog?.LateCore is int late
        ? _cpus.Find(cpu => Watchdog.IsLate(cpu.Core))
            ?? (Watchdog.Aborts && _cpus.Count > 0 ? _cpus[0] : new EspCpu(late))
        : _cpus.FirstOrDefault() ?? new EspCpu(Stop?.Core);

    private Crash ToCrash(EspCpu cpu)
    {
        string?[] warnings =
        [
            IsInHandler ? "this is a crash of the panic handler; the one before it is the cause" : null,
            HeapDamage,
            cpu.HasBacktrace ? Watchdog?.WarnOfBacktrace(cpu.Core) : null,
            cpu.BacktraceEnd,
        ];

        // Without the heading, a low number may be one of ESP-IDF's own.
        uint? cause = cpu.Find("EXCCAUSE");
        var crash = new Crash
        {
            Kind = CrashKind.Exception,
            Core = cpu.Core,
            ExcCause = Stop is null && cause is > 0 and <= EspStop.LastOwnCause ? null : cause,
            ExcVaddr = cpu.Find("EXCVADDR"),
            Context = ContextOf(cpu),
            RecordedFrames = cpu.ToFrames(),
            OtherCores =
            [
                .. _cpus.Where(other => other != cpu && (other.HasRegisters || other.HasBacktrace))
                    .Select(other => ContextOf(other) with
                    {
                        Name = Watchdog?.RunningOn(other.Core) ?? $"core {other.Core}",
                        State = RunState.Running,
                        RecordedFrames = other.ToFrames(),
                    }),
            ],
            Warnings = [.. warnings.OfType<string>()],
            InputLine = inputLine,
        };
        if (Watchdog is null)
        {
            return Stop?.ApplyTo(crash) ?? crash;
        }

        // A core that only aborted on the other's behalf did not hang.
        bool isBystander = Watchdog.LateCore is not null && !Watchdog.IsLate(cpu.Core);
        return EspStop.Saying(Watchdog.Describe(), isBystander ? CrashKind.Panic : CrashKind.Hang).ApplyTo(crash);
    }

    private ThreadContext ContextOf(EspCpu cpu) =>
        new() { Core = cpu.Core, Name = Watchdog?.RunningOn(cpu.Core), Registers = cpu.ToRegisters() };
}
