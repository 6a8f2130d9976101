using System.IO.Hashing;
using System.Runtime.InteropServices;
using DspExc.Formats.Streams;

namespace DspExc.Tests.Formats;

/// <summary>Writes a FIFO's bytes by docs/protocol.md, for streams that no sound firmware sends.</summary>
internal sealed class StreamBuilder(int core = 2)
{
    private readonly List<byte> _bytes = [];

    public int Core { get; set; } = core;

    public ulong Time { get; set; } = 1000;

    public int Length => _bytes.Count;

    public static byte[] Words(params ReadOnlySpan<uint> words) => MemoryMarshal.AsBytes(words).ToArray();

    public byte[] ToArray() => [.. _bytes];

    public StreamBuilder Raw(ReadOnlySpan<byte> raw)
    {
        _bytes.AddRange(raw);
        return this;
    }

    public StreamBuilder Log(int fileId, int line, uint component, params uint[] words)
    {
        uint header = (uint)(((Core & 3) << 29) | (fileId << 16) | (line << 2) | (words.Length - 1));
        Raw(Words([header, component, (uint)Time, (uint)(Time >> 32), .. words]));
        Time += 10;
        return this;
    }

    public StreamBuilder Dropped(uint count) => Log(0x1FFE, 1, 0, count);

    public StreamBuilder EndOfDump() => Tag(UnitTag.EndOfDump, 0);

    public StreamBuilder Unit(UnitTag tag, int pass, int index, uint address, byte[] payload)
    {
        uint words = (uint)payload.Length / 4;
        byte[] place = Words(address, (uint)((pass << 24) | index));
        uint crc = Crc32.HashToUInt32([.. Words((uint)tag, words), .. payload, .. place]);
        return Tag(tag, words).Raw(payload).Tag(UnitTag.Check, 3).Raw(place).Raw(Words(crc));
    }

    private StreamBuilder Tag(UnitTag tag, uint words) => Log(0x1FFF, 1, 0xFFFF0000 + (uint)Core, (uint)tag, words);
}
