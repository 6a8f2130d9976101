using System.Buffers.Binary;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Audio;

/// <summary>An audio buffer's frames in time order, oldest first.</summary>
internal sealed class AudioClip
{
    private readonly byte[] _bytes;
    private readonly bool[] _missing;
    private readonly List<string> _caveats = [];

    public AudioClip(AudioBuffer buffer)
    {
        Buffer = buffer;
        Frames = buffer.Size / buffer.FrameSize;
        _bytes = new byte[Frames * buffer.FrameSize];
        _missing = new bool[Frames];

        // The newest frame ends at the write pointer. Where frames do not fill the ring, the oldest is cut.
        int? end = OffsetOf(buffer.WritePointer, "write", "the frames are in the order of their addresses");
        IsRing = end is not null;
        Fill(end is null ? 0 : end.Value + (buffer.Size % buffer.FrameSize));
        if (IsRing && OffsetOf(buffer.ReadPointer, "read", "it is not known what was still to be read") is int read)
        {
            UnreadFrames = (end - read + buffer.Size) % buffer.Size / buffer.FrameSize;
        }

        if (buffer.Changed)
        {
            _caveats.Add("it was being written while it was copied, so a jump may come from the copying");
        }

        if (MissingFrames > 0)
        {
            _caveats.Add($"{MissingFrames} of its {Frames} frames are not in the dump");
        }
    }

    public AudioBuffer Buffer { get; }

    public int Frames { get; }

    /// <summary>Whether a write pointer gave the order, so that the last frame is the last one written.</summary>
    public bool IsRing { get; }

    /// <summary>From the read pointer to the end. It is 0 for a full ring too, whose pointers are equal.</summary>
    public int? UnreadFrames { get; }

    public int MissingFrames => _missing.AsSpan().Count(true);

    /// <summary>What limits the trust in it.</summary>
    public IReadOnlyList<string> Caveats => _caveats;

    public double MillisecondsOf(int frames) => 1000.0 * frames / Buffer.Rate;

    /// <summary>The sample's bytes as the DSP had them; zeros when its frame is missing.</summary>
    public ReadOnlySpan<byte> BytesOf(int frame, int channel) =>
        _bytes.AsSpan((frame * Buffer.FrameSize) + (channel * Buffer.SampleSize), Buffer.SampleSize);

    /// <summary>One channel, from -1 to 1, and null where it is missing. A wild float is at full scale.</summary>
    public double?[] Levels(int channel)
    {
        double?[] levels = new double?[Frames];
        for (int frame = 0; frame < Frames; frame++)
        {
            levels[frame] = _missing[frame] ? null : LevelOf(BytesOf(frame, channel));
        }

        return levels;
    }

    private double LevelOf(ReadOnlySpan<byte> sample) => Buffer.Format switch
    {
        SampleFormat.S16 => BinaryPrimitives.ReadInt16LittleEndian(sample) / (double)(1 << 15),
        SampleFormat.S32 => BinaryPrimitives.ReadInt32LittleEndian(sample) / (double)(1L << 31),
        SampleFormat.Float => BinaryPrimitives.ReadSingleLittleEndian(sample) is var level && float.IsNaN(level)
            ? 1
            : Math.Clamp(level, -1, 1),
        _ => (((sbyte)sample[2] << 16) | (sample[1] << 8) | sample[0]) / (double)(1 << 23),
    };

    /// <summary>Null when there is no such pointer, or it is wild.</summary>
    private int? OffsetOf(uint? pointer, string kind, string consequence)
    {
        if (pointer - Buffer.Address is not uint offset)
        {
            return null;
        }

        bool framesFillRing = Buffer.Size % Buffer.FrameSize == 0;
        string? problem = offset > Buffer.Size ? "is outside the ring"
            : framesFillRing && offset % Buffer.FrameSize != 0 ? "is in the middle of a frame"
            : null;
        if (problem is not null)
        {
            _caveats.Add($"its {kind} pointer, 0x{pointer:x8}, {problem}, so {consequence}");
            return null;
        }

        return (int)offset % Buffer.Size;
    }

    private void Fill(int firstOffset)
    {
        for (int frame = 0; frame < Frames; frame++)
        {
            Span<byte> bytes = _bytes.AsSpan(frame * Buffer.FrameSize, Buffer.FrameSize);
            int offset = (firstOffset + (frame * Buffer.FrameSize)) % Buffer.Size;
            int beforeWrap = Math.Min(bytes.Length, Buffer.Size - offset);
            int count = Buffer.Memory.Read(Buffer.Address + (uint)offset, bytes[..beforeWrap])
                + Buffer.Memory.Read(Buffer.Address, bytes[beforeWrap..]);
            if (count < bytes.Length)
            {
                _missing[frame] = true;
                bytes.Clear();
            }
        }
    }
}
