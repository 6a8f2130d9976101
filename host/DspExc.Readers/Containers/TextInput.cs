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
        if (text.Count(c => c is '\ufffd' or (> '\0' and < '\a')) > text.Length / 20)
        {
            return false;
        }

        // Without time stamps, a log shows in many lines that start with who printed them.
        return LogLine().IsMatch(text) || TaggedLine().Count(text) >= Math.Max(2, text.Count('\n') / 3);
    }

    /// <summary>A time stamp near the start of a line, a level, or the name of a driver or system.</summary>
    [GeneratedRegex("""
        ^ .{0,40}? (?: \[ \ * [0-9]+ [0-9.:,]{4,} \] | [0-9]{2} : [0-9]{2} : [0-9]{2} | [EWIDV] \ \( [0-9]+ \) \ \S+ : )
        | <(?: err | wrn | inf | dbg )> | kernel: | sof-audio | snd_so[cf] | ASoC: | Booting\ (?: Zephyr | NuttX )
        | ^ [EWID] : \  | rst:0x | ESP-ROM: | NuttShell | uart:~\$ | Running\ TESTSUITE | Linux\ version\ [0-9]
        | \b (?: START | PASS | FAIL | SKIP ) \ -\  \w*test | Assertion\ failed\ at\ \S+:[0-9]+:
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.Multiline)]
    private static partial Regex LogLine();

    /// <summary>
    /// <c>[tag] text</c>, a level, or <c>driver device: some text</c>. A setting's value is mostly one word, and the
    /// label in a listing of bytes is a number.
    /// </summary>
    [GeneratedRegex("""
        ^ (?: \[ [\w\ .:/-]{1,32} \] [\ :\[]+ \w
            | (?: ERROR | WARN | WARNING | INFO | DEBUG ) \b
            | (?! [0-9a-fA-Fx]+ : ) [A-Za-z][\w.()\[\]-]{0,40} (?: \ [\w.:-]{1,40} )? : \ + \S+ \ + \S )
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.Multiline)]
    private static partial Regex TaggedLine();
}
