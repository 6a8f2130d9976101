using System.Collections.Concurrent;
using System.Threading.Channels;

namespace DspExc.Driver.Supervision;

/// <summary>What <see cref="DspDriver.WaitForCrashAsync"/> has yet to give. One thread at a time adds to it.</summary>
internal sealed class FailureQueue
{
    private const int Capacity = 64;

    private readonly Channel<Task<DspDump>> _waiting = Channel.CreateBounded<Task<DspDump>>(
        new BoundedChannelOptions(Capacity) { FullMode = BoundedChannelFullMode.DropWrite });

    /// <summary>The paths of this boot's dumps that another call has given to the user.</summary>
    private readonly ConcurrentDictionary<string, bool> _known = [];

    public bool IsEmpty => _waiting.Reader.Count == 0;

    public void Add(DspDump dump) => _waiting.Writer.TryWrite(Task.FromResult(dump));

    public void Add(DspExcException failure) => _waiting.Writer.TryWrite(Task.FromException<DspDump>(failure));

    /// <summary>May be called on any thread.</summary>
    public void MarkKnown(DspDump? dump)
    {
        if (dump is not null)
        {
            _known[dump.Path] = true;
        }
    }

    /// <summary>A new boot has begun, so the user has dealt with the dumps that they know.</summary>
    public void DropKnown()
    {
        Drop(failure => failure.Exception is null && _known.ContainsKey(failure.Result.Path));
        _known.Clear();
    }

    /// <summary>A recovery has succeeded, so whatever stood in its way is over.</summary>
    public void DropErrors() => Drop(failure => failure.Exception is not null);

    /// <returns>Null when the queue is closed and empty.</returns>
    public async Task<DspDump?> TakeAsync(CancellationToken cancellationToken)
    {
        while (await _waiting.Reader.WaitToReadAsync(cancellationToken).ConfigureAwait(false))
        {
            if (_waiting.Reader.TryRead(out Task<DspDump>? failure))
            {
                return await failure.ConfigureAwait(false);
            }
        }

        return null;
    }

    public void Close() => _waiting.Writer.TryComplete();

    private void Drop(Predicate<Task<DspDump>> isOld)
    {
        List<Task<DspDump>> all = [];
        while (_waiting.Reader.TryRead(out Task<DspDump>? failure))
        {
            all.Add(failure);
        }

        all.RemoveAll(isOld);
        all.ForEach(failure => _waiting.Writer.TryWrite(failure));
    }
}
