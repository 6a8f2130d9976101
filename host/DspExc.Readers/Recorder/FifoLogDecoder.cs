using DspExc.Formats.DumpFiles;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;
using DspExc.Readers.Logs;

namespace DspExc.Readers.Recorder;

/// <summary>Takes the log entries out of the bytes of our FIFOs, and passes over the dumps among them.</summary>
/// <param name="table">When it has log calls, an entry that is none of them counts as damage.</param>
/// <param name="sink">Gets the entries.</param>
/// <param name="tally">Counts the rest.</param>
/// <param name="core">The FIFO's core; null for a stream that may mix cores, whose entries give two bits of it.</param>
internal sealed class FifoLogDecoder(StringTable? table, ILogSink sink, LogTally tally, int? core = null) : ILogDecoder
{
    private readonly StreamScanner _scanner = CreateScanner(table, core);

    /// <summary>The descriptor of the latest dump that went by.</summary>
    public WindowLayout? Layout { get; private set; }

    /// <summary>
    /// Any file has some words that pass for an entry. A stream has a unit, a call that the table knows, or more
    /// entries than anything else.
    /// </summary>
    public static bool Recognises(ReadOnlySpan<byte> head, StringTable table)
    {
        int balance = 0;
        foreach (StreamItem item in CreateScanner(table, null).Scan(head, atBoundary: true))
        {
            if (item.Intact && (item.Kind == StreamItemKind.Unit || table.HasLogCalls))
            {
                return true;
            }

            balance += item.Intact ? item.Bytes.Length : item.Bytes.Count((byte)0) - item.Bytes.Length;
        }

        return balance >= 0;
    }

    /// <summary>False when the start is no stream of ours. A live one may not have shown enough yet.</summary>
    public static bool MayRead(LogInput input, byte[] head, StringTable table) =>
        (input.IsLive && head.Length < 2 * StreamItem.MaxSize) || Recognises(head, table);

    /// <summary>Gives the entries of a dump file to the sink, and returns what is damaged or missing in it.</summary>
    public static List<string> DecodeDump(ReadOnlyMemory<byte> file, ILogSink sink, LogTally tally)
    {
        var fifos = new FifoAssembler?[WindowLayout.MaxCores];
        List<string> losses = [];
        ItemHandler add = EntriesTo(sink, tally);
        bool ended = false;
        foreach (FileFrame frame in DumpFileReader.Read(file))
        {
            ended = frame is { Type: FrameType.End, IsTrusted: true };
            if (losses.Count < 10 && DumpReader.DescribeDamage(frame) is string damage)
            {
                losses.Add(damage);
            }

            if (frame is { Type: FrameType.Fifo, Core: < WindowLayout.MaxCores })
            {
                (fifos[frame.Core] ??= new FifoAssembler(frame.Core, add)).Add(frame);
            }
        }

        Array.ForEach(fifos, fifo => fifo?.Finish());
        return ended ? losses : [.. losses, "the dump is cut short, so later entries may be missing"];
    }

    /// <summary>The same for a copy of the window.</summary>
    public static List<string> DecodeWindow(ReadOnlyMemory<byte> image, ILogSink sink, LogTally tally) =>
        WindowImageReader.ScanFifos(image.Span, EntriesTo(sink, tally));

    public int Decode(ReadOnlySpan<byte> bytes, bool last)
    {
        foreach (StreamItem item in _scanner.Scan(bytes, atBoundary: last))
        {
            switch (item.Kind)
            {
                case StreamItemKind.Log or StreamItemKind.Dropped:
                    AddEntry(item, core ?? item.Core, sink, tally);
                    break;
                case StreamItemKind.Unit when item is { Intact: true, Tag: UnitTag.Begin }:
                    Layout = WindowLayout.Parse(item.Payload, out _, out _);
                    tally.Dumps++;
                    break;
                case StreamItemKind.Damage:
                    tally.AddDamage(item.Position, item.Bytes.Length);
                    break;
            }
        }

        return bytes.Length;
    }

    private static StreamScanner CreateScanner(StringTable? table, int? core) =>
        new(core, table is { HasLogCalls: true } ? table.Has : null);

    private static ItemHandler EntriesTo(ILogSink sink, LogTally tally) => (core, in item, doubtful) =>
    {
        if (!doubtful && item.Kind is StreamItemKind.Log or StreamItemKind.Dropped)
        {
            AddEntry(item, core, sink, tally);
        }
    };

    private static void AddEntry(in StreamItem item, int core, ILogSink sink, LogTally tally)
    {
        tally.Entries++;
        tally.Dropped += item.Kind == StreamItemKind.Dropped ? item.DroppedCount : 0;
        sink.Write(LogEvent.From(item, core));
    }
}
