using System.IO.Hashing;
using System.Security.Cryptography;
using System.Text;

namespace DspExc.Tests.Readers.EspIdf;

/// <summary>Lays out a core as ESP-IDF 5 does, with two tasks of which the second has crashed.</summary>
internal static class EspCoreBuilder
{
    public const uint Idle = 0x3FFA_0000;
    public const uint Main = 0x3FFB_0000;
    public const uint StackSize = 0x800;

    public static byte[] Core(uint cause = 28, string? details = null, bool espNotes = true, string? inA2 = null)
    {
        uint fault = inA2 is null ? 0x18u : 0;
        byte[] statuses = [.. Note("CORE", 1, Status(Idle)), .. Note("CORE", 1, Status(Main))];
        byte[] extras = !espNotes ? [] :
        [
            .. Note("ESP_CORE_DUMP_INFO", 8266, [.. Words(0x102), .. Padded("1b43c5e74", 68)]),
            .. Note("ESP_EXTRA_INFO", 677, Words(Main, 232, cause, 238, fault, 194, 0x20, 177, 0x4008_4013, 0, 0)),
            .. details is null ? [] : Note("ESP_PANIC_DETAILS", 679, Encoding.ASCII.GetBytes(details)),
        ];
        (uint Type, uint Address, byte[] Bytes)[] segments =
        [
            (4, 0, statuses),
            (1, Idle, ControlBlock(Idle, "IDLE0")), (1, Idle + 0x1700, new byte[0x100]),
            (1, Main, ControlBlock(Main, "main")), (1, Main + 0x1700, Padded(inA2 ?? "", 0x100)),
            (4, 0, extras),
        ];

        List<byte> file = [.. Words(0x464C457F, 0x010101, 0, 0, 0x5E0004, 1, 0, 52, 0, 0, 0x200034, 0x280006, 0)];
        uint offset = 52 + (6 * 32);
        foreach ((uint type, uint address, byte[] bytes) in segments)
        {
            file.AddRange(Words(type, offset, address, address, (uint)bytes.Length, (uint)bytes.Length, 6, 0));
            offset += (uint)bytes.Length;
        }

        return [.. file, .. segments.SelectMany(segment => segment.Bytes)];
    }

    /// <summary>With the header and checksum of version 1.<paramref name="minor"/>.</summary>
    public static byte[] InFlash(byte[] core, int minor = 2)
    {
        int header = minor switch { 0 or 1 => 20, 2 or 3 => 24, _ => 12 };
        bool crc = minor is 0 or 2;
        uint total = (uint)(header + core.Length + (crc ? 4 : 32));
        byte[] body = [.. Words(total, 0x100 + (uint)minor), .. new byte[header - 8], .. core];
        return [.. body, .. crc ? Crc32.Hash(body) : SHA256.HashData(body)];
    }

    /// <summary>Lines that are padded each by itself, as the console's are.</summary>
    public static List<string> InBase64(byte[] flash) =>
        [.. flash.Chunk(47).Select(chunk => Convert.ToBase64String(chunk))];

    public static byte[] Words(params uint[] words) => [.. words.SelectMany(BitConverter.GetBytes)];

    private static byte[] Status(uint task)
    {
        uint[] words = new uint[147];
        (words[6], words[18], words[19]) = (task, 0x400D_0000, 0x60020);
        (words[82], words[83], words[84]) = (0x800D_0100, task + 0x17C0, task + 0x1700);
        return Words(words);
    }

    private static byte[] ControlBlock(uint task, string name) =>
        [.. Words(0, 0, 0, 0, task, 0, 0, 0, 0, task, 0, 1, task + 0x1800 - StackSize), .. Padded(name, 32)];

    private static byte[] Note(string name, uint type, byte[] body) =>
    [
        .. Words((uint)name.Length + 1, (uint)body.Length, type),
        .. Padded(name, (name.Length + 4) & ~3), .. body, .. new byte[-body.Length & 3],
    ];

    private static byte[] Padded(string text, int size) => Encoding.ASCII.GetBytes(text.PadRight(size, '\0'));
}
