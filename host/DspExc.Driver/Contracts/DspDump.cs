namespace DspExc.Driver;

/// <summary>What the driver found a core doing.</summary>
public enum DspCoreStatus
{
    /// <summary>Its scheduler makes progress.</summary>
    Running,

    /// <summary>It recorded an exception, assertion or panic.</summary>
    Crashed,

    /// <summary>It takes high-level interrupts, but its scheduler stands still.</summary>
    Hung,

    /// <summary>It shows no sign of life.</summary>
    NoAnswer,
}

/// <summary>A dump that has been saved. <c>dspexc show</c> explains it.</summary>
public sealed class DspDump
{
    /// <summary>Describes a dump, as a fake driver in a test would. It touches no file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="trigger">What made the driver capture.</param>
    /// <param name="cores">Each core's status.</param>
    /// <param name="warnings">What could not be saved.</param>
    public DspDump(string path, string trigger, IReadOnlyList<DspCoreStatus> cores, IReadOnlyList<string> warnings) =>
        (Path, Trigger, Cores, Warnings) = (path, trigger, cores, warnings);

    /// <summary>The <c>.dspdump</c> file.</summary>
    public string Path { get; }

    /// <summary>What made the driver capture, in words.</summary>
    public string Trigger { get; }

    /// <summary>Each core's status, by core number.</summary>
    public IReadOnlyList<DspCoreStatus> Cores { get; }

    /// <summary>What could not be saved, in words; empty when the dump is whole.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Says which cores failed and how, as in <c>core 2 crashed, core 0 hung</c>.</summary>
    /// <returns>One line.</returns>
    public override string ToString()
    {
        string failures = string.Join(", ", Cores.Index()
            .Where(core => core.Item != DspCoreStatus.Running)
            .OrderBy(core => core.Item)
            .Select(core => $"core {core.Index} {Describe(core.Item)}"));
        return failures.Length > 0 ? failures : "every core is running";
    }

    private static string Describe(DspCoreStatus failure) => failure switch
    {
        DspCoreStatus.Crashed => "crashed",
        DspCoreStatus.Hung => "hung",
        _ => "gave no answer",
    };
}
