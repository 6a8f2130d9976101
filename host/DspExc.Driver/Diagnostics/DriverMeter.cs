using System.Diagnostics.Metrics;

namespace DspExc.Driver.Diagnostics;

/// <summary>The driver's instruments. docs/library.md lists them.</summary>
internal sealed class DriverMeter(Meter meter)
{
    public const string Name = "DspExc.Driver";

    private static readonly Lazy<DriverMeter> Shared = new(() => new(new Meter(Name)));

    public Counter<long> Crashes { get; } =
        meter.CreateCounter<long>("dspexc.crashes", "{crash}", "Boots in which a core crashed, hung or fell silent");

    public Counter<long> Timeouts { get; } =
        meter.CreateCounter<long>("dspexc.timeouts", "{request}", "Requests that were late though no core had failed");

    public Counter<long> Restarts { get; } =
        meter.CreateCounter<long>("dspexc.restarts", "{restart}", "Restarts of the DSP by the driver");

    public Histogram<double> CaptureDuration { get; } =
        meter.CreateHistogram<double>("dspexc.capture.duration", "s", "Time from the start of a capture until it is on disk");

    public Counter<long> DroppedEntries { get; } =
        meter.CreateCounter<long>("dspexc.log.dropped", "{entry}", "Log entries for which the DSP or a consumer had no room");

    public static DriverMeter From(IMeterFactory? factory) => factory is null ? Shared.Value : new(factory.Create(Name));
}
