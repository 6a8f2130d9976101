using DspExc.Analysis.Diagnosis;
using DspExc.Formats.Storage;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols;

namespace DspExc.Analysis.Reports;

/// <summary>One boot, with its crash explained.</summary>
internal sealed record BootReport(BootRecord Record, CrashReport? Crash)
{
    /// <summary>How it ended, in the word that the JSON has.</summary>
    public string End => Record.End switch
    {
        BootEnd.Running => "running",
        BootEnd.Reset => "reset",
        BootEnd.Shutdown => "shutdown",
        BootEnd.Halted => "halted",
        BootEnd.Crash => Crash!.Crash.Kind == CrashKind.Hang ? "forced" : Crash.Crash.Kind.Word(),
        _ => "damaged",
    };

    public string Progress => Record.Progress switch
    {
        0 => "reset",
        1 => "drivers",
        2 => "cores",
        3 => "application",
        _ => $"step {Record.Progress}",
    };

    /// <summary>The registers that say most about a crash.</summary>
    public IEnumerable<RegisterValue> KeyRegisters =>
        Crash?.Crash is { Context.Registers: { } registers } crash
            ? new (string Name, uint? Value)[]
                {
                    ("pc", registers.Pc), ("ps", registers.Ps), ("a0", registers.A(0)), ("a1", registers.A(1)),
                    ("exccause", crash.ExcCause), ("excvaddr", Crash.FaultAddress),
                }
                .Where(register => register.Value is not null)
                .Select(register => new RegisterValue(register.Name, register.Value!.Value))
            : [];
}

/// <param name="Boots">Newest first.</param>
/// <param name="HaltedAfter">The number of crashes at which the firmware has halted, if it has.</param>
internal sealed record BootHistory(IReadOnlyList<BootReport> Boots, uint? HaltedAfter)
{
    /// <summary>Says that the firmware has halted, if it has. A copy with fewer boots keeps it.</summary>
    public string? Halt { get; } = HaltedAfter is uint crashes
        ? $"the firmware halted at the reboot limit, after {crashes} {(crashes == 1 ? "crash" : "crashes")}"
        : Boots is [{ Record.End: BootEnd.Halted }, ..] ? "the firmware halted at the reboot limit" : null;

    /// <summary>Boots may be of different builds, so each asks for its own symbols.</summary>
    public static BootHistory Explain(StoredBoots stored, Func<string?, ISymbols?> findSymbols) => new(
        [.. stored.Boots.Select(boot => new BootReport(boot, Explain(boot.Crash, findSymbols)))], stored.HaltedAfter);

    private static CrashReport? Explain(StoredCrash? crash, Func<string?, ISymbols?> findSymbols)
    {
        if (crash is null)
        {
            return null;
        }

        var data = new CrashData { Format = StorageImageReader.Format };
        SummaryDecoder.AddTo(data, crash);
        return ReportBuilder.Build(data, findSymbols(crash.BuildId), ReportSettings.Brief).Crashes[0];
    }
}
