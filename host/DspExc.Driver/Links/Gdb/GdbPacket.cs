using System.Globalization;
using System.Text;

namespace DspExc.Driver.Links.Gdb;

internal enum GdbToken
{
    /// <summary>The next one has not arrived whole.</summary>
    None,
    Ack,
    Nak,
    Packet,

    /// <summary>A packet whose checksum or run lengths are wrong.</summary>
    Damaged,
}

/// <summary>
/// The framing of GDB's remote serial protocol: <c>$body#checksum</c>, answered by <c>+</c> or <c>-</c>.
/// </summary>
internal static class GdbPacket
{
    /// <summary>The longest reply, before and after its runs are expanded.</summary>
    public const int MaxSize = 64 << 10;

    private const int RunLengthBias = 29, TrailerSize = 3;

    /// <summary>No command of ours holds a character that needs escaping.</summary>
    public static byte[] Frame(string body) =>
        Encoding.ASCII.GetBytes($"${body}#{Checksum(Encoding.ASCII.GetBytes(body)):x2}");

    /// <summary>Takes the next token, and skips noise and notifications such as OpenOCD's keep-alive.</summary>
    /// <param name="input">What has arrived.</param>
    /// <param name="consumed">How much of it is done with, even when there is no token.</param>
    /// <param name="body">A packet's text.</param>
    public static GdbToken Take(ReadOnlySpan<byte> input, out int consumed, out string body)
    {
        (consumed, body) = (0, "");
        while (input[consumed..].IndexOfAny("+-$%"u8) is >= 0 and int skipped)
        {
            consumed += skipped;
            byte first = input[consumed];
            if (first is (byte)'+' or (byte)'-')
            {
                consumed++;
                return first == '+' ? GdbToken.Ack : GdbToken.Nak;
            }

            ReadOnlySpan<byte> rest = input[(consumed + 1)..];
            int end = rest.IndexOfAny("#$"u8);
            if (end >= 0 && rest[end] == '$')
            {
                // What came before this start was cut short.
                consumed += 1 + end;
                continue;
            }

            if (end < 0 || rest.Length < end + TrailerSize)
            {
                return GdbToken.None;
            }

            consumed += 1 + end + TrailerSize;
            if (first == '$')
            {
                return byte.TryParse(rest.Slice(end + 1, 2), NumberStyles.AllowHexSpecifier, null, out byte sum)
                    && sum == Checksum(rest[..end]) && TryExpand(rest[..end], out body)
                    ? GdbToken.Packet
                    : GdbToken.Damaged;
            }
        }

        consumed = input.Length;
        return GdbToken.None;
    }

    private static byte Checksum(ReadOnlySpan<byte> body)
    {
        byte sum = 0;
        foreach (byte character in body)
        {
            sum += character;
        }

        return sum;
    }

    /// <summary>A star and a count repeat the character before them.</summary>
    private static bool TryExpand(ReadOnlySpan<byte> packed, out string body)
    {
        body = "";
        var text = new StringBuilder(packed.Length);
        for (int i = 0; i < packed.Length; i++)
        {
            if (packed[i] != '*')
            {
                text.Append((char)packed[i]);
            }
            else if (text.Length is > 0 and < MaxSize && ++i < packed.Length && packed[i] > RunLengthBias)
            {
                text.Append(text[^1], packed[i] - RunLengthBias);
            }
            else
            {
                return false;
            }
        }

        body = text.ToString();
        return true;
    }
}
