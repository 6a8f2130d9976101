using System.IO.Hashing;
using System.Text;
using DspExc.Formats.Generated;
using DspExc.Formats.Window;
using DspExc.Readers.Model;

namespace DspExc.Readers.Recorder;

/// <summary>The audio buffers of one pass, from its AUDIO and SAMPLES units.</summary>
internal sealed class RecordedAudio
{
    public const int UnitSize = 52;
    public const int MaxBuffers = 64;

    private const uint HasWritePointer = 1, HasReadPointer = 2, WasMoving = 4;

    private readonly List<(AudioBuffer Buffer, uint Crc)> _described = [];

    /// <summary>Where the samples go that come now; null after a description that was refused.</summary>
    private AudioBuffer? _current;

    /// <summary>The names of buffers whose descriptions make no sense.</summary>
    public List<string> Refused { get; } = [];

    public int Count => _described.Count + Refused.Count;

    public IEnumerable<AudioBuffer> Buffers => _described.Select(each =>
        CrcOf(each.Buffer) is uint crc && crc != each.Crc ? each.Buffer with { Changed = true } : each.Buffer);

    public void Describe(uint address, AudioUnit unit)
    {
        string name = unit.Name.Length == 0 ? $"audio {Count}" : Encoding.UTF8.GetString(unit.Name);
        _current = !MakesSense(address, unit) ? null : new AudioBuffer
        {
            Name = name,
            Core = unit.Core < WindowLayout.MaxCores ? (int)unit.Core : null,
            Address = address,
            Size = (int)unit.Size,
            Format = (SampleFormat)unit.SampleFormat,
            Channels = (int)unit.Channels,
            Rate = (int)unit.Rate,
            WritePointer = (unit.Flags & HasWritePointer) != 0 ? unit.WritePointer : null,
            ReadPointer = (unit.Flags & HasReadPointer) != 0 ? unit.ReadPointer : null,
            Changed = (unit.Flags & WasMoving) != 0,
        };
        if (_current is not null && _current.Size >= _current.FrameSize)
        {
            _described.Add((_current, unit.Crc));
        }
        else
        {
            _current = null;
            Refused.Add(name);
        }
    }

    /// <summary>Samples outside the last buffer belong to one whose description was lost, and are dropped.</summary>
    public void AddSamples(uint address, byte[] bytes)
    {
        if (_current is not null && WordsOf(_current) is var (start, size)
            && (long)(address - start) + bytes.Length <= size)
        {
            _current.Memory.Add(address, bytes);
        }
    }

    private static bool MakesSense(uint address, AudioUnit unit) =>
        unit is { Size: <= AudioBuffer.MaxSize, Channels: > 0 and <= AudioBuffer.MaxChannels }
        && unit.Rate is > 0 and <= AudioBuffer.MaxRate
        && Enum.IsDefined((SampleFormat)unit.SampleFormat) && (long)address + unit.Size <= uint.MaxValue;

    /// <summary>The whole words that the buffer touches, which are what the recorder sends.</summary>
    private static (uint Start, int Size) WordsOf(AudioBuffer buffer) =>
        (buffer.Address & ~3u, ((int)(buffer.Address & 3) + buffer.Size + 3) & ~3);

    /// <summary>Null when part of it is missing.</summary>
    private static uint? CrcOf(AudioBuffer buffer)
    {
        if (buffer.Captured < buffer.Size)
        {
            return null;
        }

        var crc = new Crc32();
        foreach (SparseMemory.Piece piece in buffer.Memory.Pieces)
        {
            crc.Append(piece.Bytes.Span);
        }

        return crc.GetCurrentHashAsUInt32();
    }
}
