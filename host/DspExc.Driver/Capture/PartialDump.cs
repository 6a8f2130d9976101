using DspExc.Formats.DumpFiles;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;

namespace DspExc.Driver.Capture;

/// <summary>The records and the log in the file of a capture that was killed, or ran out of disk.</summary>
internal sealed class PartialDump
{
    private readonly List<byte>[] _streams =
        [.. Enumerable.Range(0, WindowLayout.MaxCores).Select(_ => new List<byte>())];

    private PartialDump(string path) => Path = path;

    public string Path { get; }

    /// <summary>The FW registers, each piece as it was last saved.</summary>
    public byte[] Registers { get; } = new byte[WindowLayout.FwRegistersSize];

    /// <summary>Null when the file cannot be read.</summary>
    public static PartialDump? Read(string path)
    {
        try
        {
            var dump = new PartialDump(path);
            foreach (FileFrame frame in DumpFileReader.Read(File.ReadAllBytes(path)).Where(frame => frame.IsTrusted))
            {
                dump.Add(frame);
            }

            return dump;
        }
        catch (Exception failure) when (failure is DspExcException || DumpDirectory.IsFileFailure(failure))
        {
            return null;
        }
    }

    /// <summary>
    /// Whether it is of this boot, and has crashes that the window still has. A boot number alone proves nothing, as it
    /// starts again with the power.
    /// </summary>
    public bool IsOfCrashIn(byte[] registers, WindowLayout layout)
    {
        Range descriptor = WindowLayout.DescriptorOffset..(WindowLayout.DescriptorOffset + WindowLayout.DescriptorSize);
        int[] crashed = [.. Enumerable.Range(0, layout.Cores).Where(core => Checksum(Registers, core) is not null)];
        return Registers.AsSpan(descriptor).SequenceEqual(registers.AsSpan(descriptor)) && crashed.Length > 0
            && Array.TrueForAll(crashed, core => Checksum(Registers, core) == Checksum(registers, core));

        uint? Checksum(byte[] copy, int core) =>
            CoreRecord.FromRegisters(copy, layout, core) is { Intact: true } record ? record.Extension.Crc : null;
    }

    public List<byte[]> LogOf(int core) => EntriesIn([.. _streams[core]], core);

    public static List<byte[]> EntriesIn(byte[] stream, int core)
    {
        List<byte[]> entries = [];
        foreach (StreamItem item in new StreamScanner(core).Scan(stream, atBoundary: true))
        {
            if (item.Kind is StreamItemKind.Log or StreamItemKind.Dropped)
            {
                entries.Add(item.Bytes.ToArray());
            }
        }

        return entries;
    }

    private void Add(FileFrame frame)
    {
        if (frame.Type == FrameType.FwRegisters && frame.Position + frame.Payload.Length <= Registers.Length)
        {
            frame.Payload.CopyTo(Registers.AsMemory((int)frame.Position));
        }
        else if (frame.Type == FrameType.Fifo && frame.Core < _streams.Length)
        {
            _streams[frame.Core].AddRange(frame.Payload.Span);
        }
    }
}
