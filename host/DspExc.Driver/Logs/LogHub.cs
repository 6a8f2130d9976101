using System.Buffers;
using System.IO.Pipelines;
using System.Runtime.CompilerServices;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;

namespace DspExc.Driver.Logs;

/// <summary>Hands the log to any number of consumers, through all of a driver's boots, and waits for none.</summary>
/// <param name="missed">Gets the number of entries for which a consumer had no room.</param>
internal sealed class LogHub(Action<long> missed)
{
    private const int CoreWordSize = 4, LongestEntry = StreamItem.HeaderSize + 16;

    private readonly Lock _gate = new();
    private readonly List<LogPipe> _pipes = [];
    private readonly LogTail[] _latest = [.. Enumerable.Range(0, WindowLayout.MaxCores).Select(_ => new LogTail())];
    private readonly long[] _entries = new long[WindowLayout.MaxCores];
    private bool _isClosed;

    /// <summary>A marker stands for the entries that it counts.</summary>
    public static long EntriesIn(in StreamItem entry) => entry.FileId == StreamItem.DroppedFileId ? entry.DroppedCount : 1;

    /// <summary>For bytes that a scanner has passed already.</summary>
    public static StreamItem FirstEntry(ReadOnlySpan<byte> bytes)
    {
        int arguments = new StreamItem(StreamItemKind.Log, 0, bytes).ArgumentCount;
        return new(StreamItemKind.Log, 0, bytes[..(StreamItem.HeaderSize + (4 * arguments))]);
    }

    public void Add(int core, in StreamItem entry)
    {
        int refusals = 0;
        lock (_gate)
        {
            _latest[core].Add(entry.Bytes);
            _entries[core] += EntriesIn(entry);
            _pipes.RemoveAll(pipe => pipe.IsClosed);
            foreach (LogPipe pipe in _pipes)
            {
                refusals += pipe.Follows(core) && !pipe.TryWrite(core, entry) ? 1 : 0;
            }
        }

        if (refusals > 0 && entry.Kind == StreamItemKind.Log)
        {
            missed(refusals);
        }
    }

    public PipeReader OpenRaw(int core) => Open(core);

    public async IAsyncEnumerable<DspLogEntry> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        PipeReader reader = Open(null);
        try
        {
            for (bool isLast = false; !isLast;)
            {
                ReadResult read = await reader.ReadAsync(cancellationToken).ConfigureAwait(false);
                ReadOnlySequence<byte> rest = read.Buffer;

                // Only whole entries are flushed.
                while (!rest.IsEmpty)
                {
                    cancellationToken.ThrowIfCancellationRequested();
                    yield return TakeEntry(ref rest);
                }

                isLast = read.IsCompleted;
                reader.AdvanceTo(rest.End);
            }
        }
        finally
        {
            await reader.CompleteAsync().ConfigureAwait(false);
        }
    }

    public void Close()
    {
        lock (_gate)
        {
            _isClosed = true;
            _pipes.ForEach(pipe => pipe.Close());
        }
    }

    private static DspLogEntry TakeEntry(ref ReadOnlySequence<byte> rest)
    {
        Span<byte> bytes = stackalloc byte[CoreWordSize + LongestEntry];
        rest.Slice(0, Math.Min(rest.Length, bytes.Length)).CopyTo(bytes);
        StreamItem entry = FirstEntry(bytes[CoreWordSize..]);
        rest = rest.Slice(CoreWordSize + entry.Bytes.Length);
        return DspLogEntry.From(BitConverter.ToInt32(bytes), entry);
    }

    private PipeReader Open(int? onlyCore)
    {
        var pipe = new LogPipe(onlyCore, _gate);
        lock (_gate)
        {
            foreach (int core in Enumerable.Range(0, WindowLayout.MaxCores).Where(pipe.Follows))
            {
                pipe.CatchUp(core, _entries[core], _latest[core].ToArray());
            }

            _pipes.Add(pipe);
            if (_isClosed)
            {
                pipe.Close();
            }
        }

        return pipe.Reader;
    }
}
