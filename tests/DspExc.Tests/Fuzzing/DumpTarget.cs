using System.Text;
using DspExc.Cli.Commands;
using DspExc.Formats.DumpFiles;
using DspExc.Formats.Storage;
using DspExc.Formats.Window;
using DspExc.Symbols;
using DspExc.Tests.Readers;
using DspExc.Tests.Readers.Recorder;
using DspExc.Tests.Readers.Sof;
using static DspExc.Tests.Formats.StreamBuilder;

namespace DspExc.Tests.Fuzzing;

/// <summary>Dump files, window images and storage images.</summary>
internal sealed class DumpTarget(Corpus corpus)
{
    private readonly Sample[] _live = [.. corpus.Samples.Where(sample => sample.Dump.Frames.Any(IsRegisters))];
    private readonly byte[] _blackbox = StorageFixture.Read("blackbox.bin");
    private readonly byte[] _records = [.. StorageFixture.Read("history.bin"), .. StorageFixture.Read("retained.bin")];

    public void Run(Trial trial)
    {
        Random random = trial.Random;
        Sample sample = random.Pick(corpus.Samples);
        ISymbols? symbols = random.OneIn(4) ? null : sample.Symbols;
        switch (random.Next(9))
        {
            case 0:
                trial.Explain(Window(random, random.Pick(_live).Dump), symbols);
                break;
            case 1:
                byte[] image = Storage(random);
                string path = trial.Save("input", image);
                string[] flags = random.OneIn(2) ? ["--json"] : [];
                trial.Explain(image, symbols);
                Trial.Command(HistoryCommand.Create, [path, .. flags]);
                Trial.Command(BlackboxCommand.Create, [path, "--blocks", .. flags]);
                break;
            case 2:
                trial.Explain(CompactWindow(random), symbols);
                break;
            default:
                trial.Explain(Dump(random, sample.Dump, random.Pick(corpus.Samples).Dump), symbols);
                break;
        }
    }

    public static byte[] Dump(Random random, SavedDump dump, SavedDump other)
    {
        Piece[] pieces = TakeApart(dump);
        for (int left = random.Next(1, 5); left > 0 && pieces.Length > 0; left--)
        {
            ref Piece piece = ref pieces[random.Next(pieces.Length)];
            switch (random.Next(12))
            {
                case 0:
                    pieces = random.Splice(pieces, TakeApart(other));
                    break;
                case 1:
                    piece = piece with { Label = random.Overwrite(piece.Label) };
                    break;
                case < 5:
                    piece = Change(random, piece);
                    break;
                default:
                    // Most of the analysis rests on the streams.
                    int at = Array.FindIndex(pieces, random.Next(pieces.Length), p => p.Type == FrameType.Fifo);
                    piece = ref at < 0 ? ref piece : ref pieces[at];
                    piece = Change(random, piece);
                    break;
            }
        }

        using var file = new MemoryStream();
        file.Write(dump.Bytes, 0, DumpFormat.HeaderSize);
        int frames = 0;
        Array.ForEach(pieces, piece => piece.WriteTo(file, ref frames));
        return random.OneIn(8) ? random.Binary(file.ToArray()) : file.ToArray();
    }

    /// <summary>Each unit is as likely to be hit as any other, whatever its size.</summary>
    public static byte[] ChangeStream(Random random, byte[] stream)
    {
        List<int> starts = [0];
        for (int at = 4; at + 4 <= stream.Length; at += 4)
        {
            if ((BitConverter.ToUInt32(stream, at) & 0x1FFF_FFFF) == 0x1FFF_0005)
            {
                starts.Add(at);
            }
        }

        Range[] parts = [.. starts.Zip([.. starts.Skip(1), stream.Length], (start, end) => start..end)];
        byte[][] units = [.. parts.Select(part => stream[part])];
        return Checksums.MendStream(random.OneIn(8)
            ? [.. random.Splice(units, units).SelectMany(unit => unit)]
            : random.Overwrite(stream, [.. parts, .. parts.Where(part => stream.AsSpan(part).Length > 36), Range.All]));
    }

    private static bool IsRegisters(FileFrame frame) => frame.Type == FrameType.FwRegisters;

    private static Piece Change(Random random, Piece piece) => piece with
    {
        Bytes = piece.Type switch
        {
            FrameType.Fifo => ChangeStream(random, piece.Bytes),
            FrameType.FwRegisters => Checksums.MendRegisters(random.Overwrite(piece.Bytes)),
            FrameType.Storage => Checksums.MendStorage(random.Overwrite(piece.Bytes)),
            _ => random.Binary(piece.Bytes),
        },
    };

    /// <summary>Joins the frames of each stream, and of each copy of the registers.</summary>
    private static Piece[] TakeApart(SavedDump dump)
    {
        List<Piece> pieces = [];
        foreach (FileFrame frame in dump.Frames)
        {
            int earlier = frame.Position == 0 || frame.Type >= FrameType.Trigger
                ? -1
                : pieces.FindLastIndex(piece => piece.Type == frame.Type && piece.Label[1] == frame.Core);
            if (earlier < 0)
            {
                pieces.Add(new([(byte)frame.Type, (byte)frame.Core, 0, 0, 0, 0, 0, 0], frame.Payload.ToArray()));
            }
            else
            {
                pieces[earlier] = pieces[earlier] with { Bytes = [.. pieces[earlier].Bytes, .. frame.Payload.Span] };
            }
        }

        return [.. pieces];
    }

    private static byte[] Window(Random random, SavedDump dump)
    {
        byte[] registers = dump.FwRegisters;
        WindowLayout layout = WindowLayout.Parse(registers.AsSpan(WindowLayout.DescriptorOffset), out _, out _)!;
        byte[] image = new byte[layout.FifoOffset(layout.Cores)];
        registers.CopyTo(image, 0);
        List<Range> parts = [WindowLayout.DescriptorOffset..0xC0, 0..registers.Length, layout.ControlOffset(0)..];
        for (int core = 0; core < layout.Cores; core++)
        {
            byte[] unread = [.. ChangeStream(random, dump.Stream(core)).Take(layout.FifoDataSize - 4)];
            int at = layout.FifoOffset(core);
            Words(0, (uint)unread.Length & ~3u).CopyTo(image, at);
            unread.CopyTo(image, at + WindowLayout.FifoHeaderSize);
            parts.Add(at..(at + WindowLayout.FifoHeaderSize));
        }

        return Checksums.MendRegisters(random.Overwrite(image, parts));
    }

    /// <summary>With a preview, in each of the copies that Linux offers.</summary>
    private static byte[] CompactWindow(Random random)
    {
        byte[] window = EmbeddedWindowTests.Window;
        WindowLayout layout = WindowLayout.Parse(window.AsSpan(WindowLayout.DescriptorOffset), out _, out _)!;
        IEnumerable<Range> pointers = Enumerable.Range(0, layout.Cores).Select(layout.FifoOffset)
            .Select(at => at..(at + WindowLayout.FifoHeaderSize));
        window = Checksums.MendRegisters(
            random.Overwrite(window, [.. pointers, WindowLayout.DescriptorOffset..0xC0, Range.All]));
        byte[] copy = random.Next(4) switch
        {
            0 => [.. window.Take(4..4096)],
            1 => EmbeddedWindowTests.InSlots(random.Next(14), window),
            _ => EmbeddedWindowTests.BesideSof(window, SampleDumps.TelemetrySlot()),
        };
        return random.OneIn(3) ? copy[..^random.Next(Math.Min(copy.Length, window.Length))] : copy;
    }

    private byte[] Storage(Random random)
    {
        const int Capacity = StorageFixture.BlockSize - StorageFixture.MetadataSize;
        List<byte> image = [];
        foreach ((int index, byte[] data) in
            ChangeStream(random, Blackbox.FromImage(_blackbox)!.Data.ToArray()).Chunk(Capacity).Index())
        {
            for (int copy = 0; copy < 2; copy++)
            {
                char[] header = $"{index:x8}{copy + 1:x8}01{index * Capacity:x8}{data.Length:x8}00000000\n".ToArray();
                if (random.OneIn(32))
                {
                    header[random.Next(34)] = "0178f"[random.Next(5)];
                }

                image.AddRange(Encoding.ASCII.GetBytes(header));
            }

            image.AddRange([.. data, .. new byte[Capacity - data.Length]]);
        }

        byte[] whole = [.. random.OneIn(3) ? _blackbox : [.. image], .. random.Overwrite(_records)];
        return Checksums.MendStorage(random.OneIn(4) ? random.Binary(whole) : whole);
    }

    /// <summary>The content of one or more frames. The label's position is added to the one that is due.</summary>
    private readonly record struct Piece(byte[] Label, byte[] Bytes)
    {
        public FrameType Type => (FrameType)Label.FirstOrDefault();

        public void WriteTo(Stream file, ref int frames)
        {
            byte[] label = [.. Label, .. new byte[DumpFormat.LabelSize - Label.Length]];
            uint position = BitConverter.ToUInt32(label, 4) + (Type >= FrameType.Trigger ? (uint)frames : 0);
            foreach (byte[] payload in Bytes.Chunk(DumpFormat.MaxPayloadSize))
            {
                label = [.. label[..2], .. BitConverter.GetBytes((ushort)payload.Length), .. Words(position)];
                byte[] frame = [.. DumpFormat.Sync, .. label, 0, 0, 0, 0, .. payload, .. label, 0, 0, 0, 0];
                Checksums.Seal(frame.AsSpan(DumpFormat.Sync.Length..DumpFormat.FrameHeadSize));
                Checksums.Seal(frame.AsSpan(DumpFormat.FrameHeadSize));
                file.Write(frame);
                (position, frames) = (position + (uint)payload.Length, frames + 1);
            }
        }
    }
}
