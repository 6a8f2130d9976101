using System.Buffers.Binary;
using DspExc.Formats.Generated;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;
using DspExc.Readers.Model;
using Kaitai;

namespace DspExc.Readers.Recorder;

/// <summary>Reads a plain copy of the window, or of its start: the records, and what the FIFOs hold unread.</summary>
internal static class WindowImageReader
{
    public const string Format = "dspexc-window";

    private const int SeparatorOffset = WindowLayout.DescriptorOffset + WindowLayout.DescriptorSize;

    /// <summary>
    /// The magic alone is not enough: it is also the type of our slots in Intel's debug window, and the type of slot 5
    /// lies at the descriptor's offset.
    /// </summary>
    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        ReadOnlySpan<byte> descriptor = head[Math.Min(WindowLayout.DescriptorOffset, head.Length)..];
        WindowLayout.Parse(descriptor, out DescriptorStatus status, out _);
        return descriptor.StartsWith(WindowLayout.Magic) && (status != DescriptorStatus.BadCrc || StartsAt(head, 0));
    }

    /// <summary>The separator tells a window from the copy of its descriptor in a stored dump.</summary>
    public static bool StartsAt(ReadOnlySpan<byte> file, int start) => file.Length > start + SeparatorOffset
        && file[(start + WindowLayout.DescriptorOffset)..].StartsWith(WindowLayout.Magic)
        && file[(start + SeparatorOffset)..] is [0x0D, 0xDE, 0xE0, 0x00, ..];

    /// <exception cref="DspExcException">Its descriptor cannot be used.</exception>
    public static CrashData Read(ReadOnlyMemory<byte> image)
    {
        WindowLayout layout = ReadLayout(image.Span);
        var registers = new RegisterCopy();
        registers.Add(0, image.Span, isTrusted: true);
        var builder = new CrashDataBuilder(Format) { Registers = { registers } };
        if (image.Length < layout.UsedFwRegistersSize)
        {
            builder.Lose($"the image ends at byte {image.Length}, inside the records");
        }

        for (int core = 0; core < layout.Cores; core++)
        {
            if (layout.ControlOffset(core) + WindowLayout.ControlBlockSize <= image.Length)
            {
                byte[] block = image.Slice(layout.ControlOffset(core), WindowLayout.ControlBlockSize).ToArray();
                builder.DroppedLogEntries[core] = new ControlBlock(new KaitaiStream(block)).Dropped;
            }
        }

        ScanFifos(image.Span, builder.AddItem).ForEach(builder.Lose);
        CrashData data = builder.Finish();
        if (!data.Complete && data.Crashes.Count > 0)
        {
            data.Notes.Add("a window holds only part of a dump; 'dspexc capture' gets all of it from the parked core");
        }

        return data;
    }

    /// <summary>Gives what the FIFOs hold unread to the handler, and returns what is missing.</summary>
    public static List<string> ScanFifos(ReadOnlySpan<byte> image, ItemHandler handler)
    {
        WindowLayout layout = ReadLayout(image);
        List<string> losses = [];
        if (image.Length > layout.FifoOffset(0) && image.Length < layout.FifoOffset(layout.Cores))
        {
            int first = (image.Length - layout.FifoOffset(0)) / layout.FifoSize;
            losses.Add($"the copy has only {image.Length} of the window's {layout.WindowSize} bytes, "
                + $"which may cut off log lines and stacks from core {first} on");
        }

        int size = layout.FifoDataSize;
        for (int core = 0; core < layout.Cores; core++)
        {
            ReadOnlySpan<byte> fifo = image[Math.Min(layout.FifoOffset(core), image.Length)..];
            if (fifo.Length < WindowLayout.FifoHeaderSize)
            {
                break;
            }

            uint read = BinaryPrimitives.ReadUInt32LittleEndian(fifo);
            uint write = BinaryPrimitives.ReadUInt32LittleEndian(fifo[4..]);
            if (read >= size || write >= size || (read | write) % 4 != 0)
            {
                losses.Add($"core {core}: its FIFO has impossible pointers (read 0x{read:x}, write 0x{write:x})");
                continue;
            }

            Range[] unread = read <= write ? [(int)read..(int)write] : [(int)read..size, 0..(int)write];
            ScanRing(fifo[WindowLayout.FifoHeaderSize..], unread, core, handler);
        }

        return losses;
    }

    private static WindowLayout ReadLayout(ReadOnlySpan<byte> image) =>
        WindowLayout.Parse(image[Math.Min(WindowLayout.DescriptorOffset, image.Length)..], out _, out string problem)
        ?? throw new DspExcException($"{problem}; copy the whole window again, or use 'dspexc capture'");

    /// <summary>The copy may end anywhere in the ring, and what that cuts in two is not damage.</summary>
    private static void ScanRing(ReadOnlySpan<byte> ring, Range[] unread, int core, ItemHandler handler)
    {
        var scanner = new StreamScanner(core);
        bool isCut = unread[0].End.Value > ring.Length;
        foreach ((int index, Range part) in unread.Index())
        {
            (int start, int end) = (part.Start.Value, part.End.Value);
            ReadOnlySpan<byte> copied = ring[Math.Min(start, ring.Length)..Math.Min(end, ring.Length)];
            foreach (StreamItem item in scanner.Scan(copied, atBoundary: isCut || index == unread.Length - 1))
            {
                handler(core, item, doubtful: isCut && item.Kind == StreamItemKind.Damage);
            }

            if (isCut)
            {
                scanner.Skip(end - start - copied.Length);
            }
        }
    }
}
