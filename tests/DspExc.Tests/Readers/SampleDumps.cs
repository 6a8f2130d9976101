using System.Text;

namespace DspExc.Tests.Readers;

/// <summary>Builds foreign binary dumps from their documented offsets, without the parsers under test.</summary>
internal static class SampleDumps
{
    public const uint ZephyrPc = 0xA00512F6;
    public const uint ZephyrStack = 0xA0133E00;
    public const uint Ipc3Stack = 0xBE200400;

    public static byte[] Words(params IEnumerable<uint> words) => [.. words.SelectMany(BitConverter.GetBytes)];

    public static IEnumerable<uint> Count(uint first, int count) =>
        Enumerable.Range(0, count).Select(index => first + (uint)index);

    public static byte[] Lay(int size, params (int Offset, byte[] Bytes)[] parts)
    {
        byte[] image = new byte[size];
        Array.ForEach(parts, part => part.Bytes.CopyTo(image, part.Offset));
        return image;
    }

    /// <summary>What cat saves of mtrace: its whole buffer after each read.</summary>
    public static byte[] MtraceByCat(int bufferSize, params string[] reads)
    {
        byte[] buffer = new byte[bufferSize];
        List<byte> file = [];
        foreach (string text in reads)
        {
            Words((uint)System.Text.Encoding.UTF8.GetBytes(text, buffer.AsSpan(4))).CopyTo(buffer, 0);
            file.AddRange(buffer);
        }

        return [.. file];
    }

    /// <summary>As the firmware hands them to its back end, one at a time.</summary>
    public static byte[][] ZephyrPieces(byte soc = 3, bool scompare = true, bool loops = true, byte target = 5)
    {
        byte[] registers =
        [
            soc, 2, 0, 1, .. Words(ZephyrPc, 29, 0x1C40, 0x1E, 0x60B20), .. scompare ? Words(0x5C) : [],
            .. Words([0xA0052777, ZephyrStack + 16, .. Count(0xA02, 10), .. Count(0xA08, 4)]),
            .. loops ? Words(0xA0040010, 0xA0040020, 0x2F) : [],
        ];
        return
        [
            [(byte)'Z', (byte)'E', 2, 0, target, 0, 5, 0, 0, 0, 0, 0],
            [(byte)'A', 1, 0, (byte)registers.Length, 0], registers,
            [(byte)'M', 1, 0, .. Words(0x401300C8, 0x401300C8 + 40)], Words(Count(0x7C000000, 10)),
            [(byte)'M', 1, 0, .. Words(ZephyrStack, ZephyrStack + 112)], Words(Count(0x57AC0000, 28)),
        ];
    }

    public static byte[] Zephyr(byte[][]? pieces = null) => [.. (pieces ?? ZephyrPieces()).SelectMany(piece => piece)];

    public static byte[] TelemetrySlot() =>
        Lay(4096, (0, [.. Words(0x0DEC0DEB), .. Zephyr(), .. "stale bytes"u8]));

    /// <summary>A log slot whose ring has wrapped in the middle of the text, and then the telemetry slot.</summary>
    public static byte[] DebugWindow(string log, byte[] telemetry)
    {
        byte[] text = Encoding.UTF8.GetBytes(log);
        int head = text.Length / 5;
        uint write = (uint)(text.Length - head);
        return Lay(
            3 * 4096,
            (0, Words(0, 0x474F4C00, 0, 0, 0x4C455400, 0)),
            (4096, [.. Words(write, write), .. text[head..]]),
            (8192 - head, text[..head]),
            (8192, telemetry));
    }

    public static byte[] Ipc3(
        int count, uint cause = 28, uint[]? ar = null, uint windowStart = 0x40, uint[]? stack = null)
    {
        uint size = 0x7C + (4 * (uint)count);
        return Lay(
            0x800,
            (0, Words([1, size, 0, 0, (uint)count, size + 44, Ipc3Stack])),
            (0x1C, Words([cause, 0x128, 0x60025, .. Count(0xBE0A1001, 7)])),
            (0x68, Words(7, 0, 6, windowStart)),
            (0x7C, Words(ar ?? Count(0xAB00, count))),
            ((int)size + 8, [.. "...udio/module/very_long_name.cc"u8, .. Words(321)]),
            ((int)size + 44, Words(stack ?? Count(0x57AC0000, 64))));
    }

    public static byte[] AvsRecord(uint state, uint timestamp, uint pc) => Lay(
        344,
        (0, Words(0x10000, 0, timestamp, 0, state, 0, pc)),
        (0x2C, Words(13, 0x44)),
        (0x3C, Words([.. Count(0xAB00, 64), 9, 0x200])));

    public static byte[] AvsRegisters(int separatorOffset, params byte[][] records) => Lay(
        4096, (0, Words(5, 0x77)), (separatorOffset, [.. Words(0x00E0DE0D), .. records.SelectMany(record => record)]));
}
