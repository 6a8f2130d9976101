using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;

namespace DspExc.Tests.Driver.Embedding;

/// <summary>A user's logger and meter, which keep what one driver tells them.</summary>
internal sealed class Observer : ILogger, IMeterFactory
{
    private readonly MeterListener _listener = new();
    private Meter? _meter;

    public Observer()
    {
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter.Scope == this)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) => Measure(instrument, value, tags));
        _listener.SetMeasurementEventCallback<double>((instrument, _, tags, _) => Measure(instrument, 1, tags));
        _listener.Start();
    }

    /// <summary>Whether it throws after taking each message and measurement.</summary>
    public bool Throws { get; init; }

    public ConcurrentQueue<(int Id, string Text)> Messages { get; } = [];

    /// <summary>By instrument and tag: a counter's sum, or how often a histogram was given a value.</summary>
    public ConcurrentDictionary<string, long> Totals { get; } = [];

    public Meter Create(MeterOptions options) => _meter ??= new(options.Name, null, null, this);

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => true;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        Messages.Enqueue((eventId.Id, formatter(state, exception)));
        _ = Throws ? throw new IOException("the log file is full") : 0;
    }

    public void Dispose()
    {
        _listener.Dispose();
        _meter?.Dispose();
    }

    private void Measure(Instrument instrument, long value, ReadOnlySpan<KeyValuePair<string, object?>> tags)
    {
        Totals.AddOrUpdate(instrument.Name + (tags.IsEmpty ? "" : $" {tags[0].Value}"), value, (_, total) => total + value);
        _ = Throws ? throw new InvalidOperationException("the exporter is down") : 0;
    }
}
