using System.Text;
using System.Text.RegularExpressions;

namespace DspExc.Readers.Containers;

/// <summary>Decodes text, and tells a log from other files.</summary>
internal static partial class TextInput
{
    /// <summary>A byte-order mark decides; without one, UTF-16 shows in the zero halves of its ASCII.</summary>
    public static StreamReader Open(Stream input, ReadOnlySpan<byte> head)
    {
        Span<int> zeros = [0, 0];
        head = head[..Math.Min(head.Length, 512)];
        for (int index = 0; index < head.Length; index++)
        {
            zeros[index % 2] += head[index] == 0 ? 1 : 0;
        }

        Encoding encoding = zeros[1] > head.Length / 4 && zeros[0] < head.Length / 16 ? Encoding.Unicode
            : zeros[0] > head.Length / 4 && zeros[1] < head.Length / 16 ? Encoding.BigEndianUnicode
            : Encoding.UTF8;
        return new StreamReader(input, encoding, detectEncodingFromByteOrderMarks: true, 1 << 15, leaveOpen: true);
    }

    public static StreamReader Open(ReadOnlyMemory<byte> text) => Open(new MemoryStream(text.ToArray()), text.Span);

    public static bool LooksLikeLog(ReadOnlyMemory<byte> head)
    {
        using StreamReader reader = Open(head);
        string text = reader.ReadToEnd();

        // ESP-IDF's panic print is not read, and "no crash in this log" would be untrue.
        return !text.Contains("Guru Meditation", StringComparison.Ordinal)
            && text.Count(c => c is '\ufffd' or (> '\0' and < '\a')) <= text.Length / 20 && LogLine().IsMatch(text);
    }

    /// <summary>A time stamp near the start of a line, a level, or the name of a driver or system.</summary>
    [GeneratedRegex("""
        ^ .{0,40}? (?: \[ \ * [0-9]+ [0-9.:,]{4,} \] | [0-9]{2} : [0-9]{2} : [0-9]{2} )
        | <(?: err | wrn | inf | dbg )> | kernel: | sof-audio | snd_so[cf] | ASoC: | Booting\ Zephyr
        | \b (?: START | PASS | FAIL | SKIP ) \ -\  \w*test | Assertion\ failed\ at\ \S+:[0-9]+:
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.Multiline)]
    private static partial Regex LogLine();
}
