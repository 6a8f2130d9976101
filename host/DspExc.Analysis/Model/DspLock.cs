using DspExc.Analysis.Diagnosis;

namespace DspExc.Analysis;

/// <summary>A lock that the firmware described.</summary>
public sealed class DspLock
{
    internal DspLock(LockReport report) => Report = report;

    /// <summary>Its name, or its address when it has none.</summary>
    public string Name => Report.Name;

    /// <summary>Where it lies.</summary>
    public uint Address => Report.Address;

    /// <summary>The name of the thread that holds it; null when it is free.</summary>
    public string? Owner => Report.Owner;

    /// <summary>The names of the threads that wait for it.</summary>
    public IReadOnlyList<string> Waiters => Report.Waiters;

    internal LockReport Report { get; }
}
