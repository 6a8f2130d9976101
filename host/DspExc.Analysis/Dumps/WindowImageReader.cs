using System.Buffers.Binary;
using DspExc.Analysis.Model;
using DspExc.Formats.Generated;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;
using Kaitai;

namespace DspExc.Analysis.Dumps;

/// <summary>Reads a plain copy of the window, or of its start: the records, and what the FIFOs hold unread.</summary>
internal static class WindowImageReader
{
    public const string Format = "dspexc-window";

    public static bool Recognises(ReadOnlySpan<byte> head) => head.Length > WindowLayout.DescriptorOffset
        && head[WindowLayout.DescriptorOffset..].StartsWith(WindowLayout.Magic);

    /// <exception cref="DspExcException">Its descriptor cannot be used.</exception>
    public static CrashData Read(ReadOnlyMemory<byte> image)
    {
        var registers = new RegisterCopy();
        registers.Add(0, image.Span, isTrusted: true);
        WindowLayout layout = registers.ReadLayout(out _, out string problem)
            ?? throw new DspExcException($"{problem}; copy the whole window again, or use 'dspexc capture'");
        var capture = new Capture(Format) { Registers = { registers } };
        if (image.Length < layout.UsedFwRegistersSize)
        {
            capture.Lose($"the image ends at byte {image.Length}, inside the records");
        }

        for (int core = 0; core < layout.Cores; core++)
        {
            if (layout.ControlOffset(core) + WindowLayout.ControlBlockSize <= image.Length)
            {
                byte[] block = image.Slice(layout.ControlOffset(core), WindowLayout.ControlBlockSize).ToArray();
                capture.DroppedLogEntries[core] = new ControlBlock(new KaitaiStream(block)).Dropped;
            }

            if (layout.FifoOffset(core + 1) <= image.Length)
            {
                ReadFifo(image.Span.Slice(layout.FifoOffset(core), layout.FifoSize), core, capture);
            }
        }

        CrashData data = capture.Finish();
        if (!data.Complete && data.Crashes.Count > 0)
        {
            data.Notes.Add("a window holds only part of a dump; 'dspexc capture' gets all of it from the parked core");
        }

        return data;
    }

    private static void ReadFifo(ReadOnlySpan<byte> fifo, int core, Capture capture)
    {
        uint read = BinaryPrimitives.ReadUInt32LittleEndian(fifo);
        uint write = BinaryPrimitives.ReadUInt32LittleEndian(fifo[4..]);
        ReadOnlySpan<byte> ring = fifo[WindowLayout.FifoHeaderSize..];
        if (read >= ring.Length || write >= ring.Length || (read | write) % 4 != 0)
        {
            capture.Lose($"core {core}: its FIFO has impossible pointers (read 0x{read:x}, write 0x{write:x})");
            return;
        }

        ReadOnlySpan<byte> unread = read <= write
            ? ring[(int)read..(int)write]
            : (byte[])[.. ring[(int)read..], .. ring[..(int)write]];
        foreach (StreamItem item in new StreamScanner(core).Scan(unread, atBoundary: true))
        {
            capture.AddItem(core, item, doubtful: false);
        }
    }
}
