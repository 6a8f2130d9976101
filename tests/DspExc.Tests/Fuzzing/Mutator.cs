using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using DspExc.Tests.Symbols;

namespace DspExc.Tests.Fuzzing;

/// <summary>Seeded changes to words, lengths and text, on top of <see cref="Mutation"/>'s to bytes.</summary>
internal static partial class Mutator
{
    /// <summary>It must never reach a page as markup, or a terminal as an escape.</summary>
    public const string Poison = "<fuzz>\e";

    private static readonly string[] Tokens =
    [
        "", "0", "-1", "7", "64", "255", "65536", "2147483647", "2147483648", "4294967296", "9223372036854775807",
        "99999999999999999999", "1e400", "9999", "0001", "0x", "0x0", "0xfffffffc", "0xffffffffffffffff", "00000000",
        "ffffffff", "fffffff0", "80000000", "(nil)", "null", "[]", "{}", "\"", "\\ud800", "%s", "%*d", "%999999d",
        "%.99f", "%llx", "%", "\0", "\r", "\n", "\xff", Poison, new('9', 9000),
    ];

    public static T Pick<T>(this Random random, IReadOnlyList<T> items) => items[random.Next(items.Count)];

    public static bool OneIn(this Random random, int count) => random.Next(count) == 0;

    /// <summary>Leaves everything in its place, though it may cut the end off.</summary>
    public static byte[] Overwrite(this Random random, byte[] original, params IReadOnlyList<Range> parts)
    {
        Range[] usable = [.. parts.DefaultIfEmpty(..).Where(part => original.AsSpan(part).Length >= 4)];
        if (usable.Length == 0 || random.OneIn(2))
        {
            return usable.Length == 0 ? [.. original] : Mutation.Damage(original, usable, random);
        }

        byte[] bytes = [.. original];
        for (int left = random.Next(1, 2 << random.Next(5)); left > 0; left--)
        {
            Span<uint> words = MemoryMarshal.Cast<byte, uint>(bytes.AsSpan(random.Pick(usable)));
            int at = random.Next(random.OneIn(4) ? Math.Min(words.Length, 16) : words.Length);
            uint other = BitConverter.ToUInt32(bytes, 4 * random.Next(bytes.Length / 4));
            words[at] = random.Next(7) switch
            {
                0 => words[at] + (uint)(4 * random.Next(-16, 17)),
                1 => (uint)random.Next(-20, 70),
                2 => (uint)random.NextInt64() >> random.Next(32),
                3 => words[random.Next(words.Length)],
                4 => words[at] ^ (1u << random.Next(32)),
                _ => other,
            };
            if (random.OneIn(32))
            {
                Encoding.ASCII.GetBytes(Poison).AsSpan().TryCopyTo(MemoryMarshal.AsBytes(words[at..]));
            }
        }

        return bytes;
    }

    /// <summary>Drops, repeats or moves a run of items, or brings one in from <paramref name="other"/>.</summary>
    public static T[] Splice<T>(this Random random, T[] items, T[] other)
    {
        int at = random.Next(items.Length + 1), from = random.Next(other.Length + 1);
        int length = random.Next(1, 2 << random.Next(int.Log2(items.Length) + 1));
        T[] run = other[from..Math.Min(other.Length, from + length)];
        T[] rest = items[Math.Min(items.Length, at + length)..];
        return random.Next(4) switch
        {
            0 => [.. items[..at], .. rest],
            1 => [.. items[..at], .. run, .. rest],
            2 => [.. items[..at], .. run, .. items[at..]],
            _ => [.. items[..at], .. Enumerable.Repeat(run.Take(8), 2 << random.Next(7)).SelectMany(x => x), .. rest],
        };
    }

    public static byte[] Binary(this Random random, byte[] original, params IReadOnlyList<Range> parts)
    {
        byte[] bytes = random.Overwrite(original, parts);
        return random.OneIn(8) ? random.Splice(bytes, original) : bytes;
    }

    public static byte[] Text(this Random random, byte[] original, byte[] other)
    {
        string text = Encoding.Latin1.GetString(original);
        for (int left = random.Next(1, 5); left > 0; left--)
        {
            if (random.OneIn(3))
            {
                text = string.Join('\n', random.Splice(text.Split('\n'), Encoding.Latin1.GetString(other).Split('\n')));
            }
            else if (Word().Match(text, random.Next(text.Length + 1)) is { Success: true } word)
            {
                string token = random.OneIn(3)
                    ? Word().Match(text, random.Next(text.Length)).Value
                    : random.Pick(Tokens);
                text = text[..word.Index] + token + text[(word.Index + word.Length)..];
            }
        }

        byte[] bytes = Encoding.Latin1.GetBytes(text);
        return random.OneIn(4) ? random.Binary(bytes) : bytes;
    }

    [GeneratedRegex(@"\b\w+")]
    private static partial Regex Word();
}
