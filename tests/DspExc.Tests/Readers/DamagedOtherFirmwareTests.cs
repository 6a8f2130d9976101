using System.Text;

namespace DspExc.Tests.Readers;

/// <summary>Whatever a terminal or a paste does to these prints, a value is right or absent.</summary>
[TestClass]
public sealed class DamagedOtherFirmwareTests
{
    public static IEnumerable<string> Samples => OtherFirmwareLogs.All.Keys;

    [TestMethod]
    [DynamicData(nameof(Samples))]
    public void Cut_at_any_byte_from_either_end_nothing_is_misread(string sample)
    {
        (string text, List<HashSet<string>> truth) = Load(sample);
        for (int cut = 0; cut < text.Length; cut++)
        {
            Facts.AssertNoneWrong(truth, Bytes(text[..cut]), $"tail cut at {cut}");
            Facts.AssertNoneWrong(truth, Bytes(text[cut..]), $"head cut at {cut}");
        }
    }

    [TestMethod]
    [DynamicData(nameof(Samples))]
    public void Wrapped_nothing_is_lost_and_chopped_nothing_is_misread(string sample)
    {
        (string text, List<HashSet<string>> truth) = Load(sample);
        for (int width = 40; width < 100; width++)
        {
            string wrapped = SampleLogs.EachLine(
                text, (line, _) => string.Join('\n', line.Chunk(width).Select(piece => new string(piece))));
            string chopped = SampleLogs.EachLine(text, (line, _) => line[..Math.Min(width, line.Length)]);
            Facts.AssertSame(truth, Bytes(wrapped), $"wrapped at {width}");
            Facts.AssertNoneWrong(truth, Bytes(chopped), $"chopped at {width}");
        }
    }

    [TestMethod]
    [DynamicData(nameof(Samples))]
    public void What_terminals_and_forums_add_or_drop_loses_nothing(string sample)
    {
        (string text, List<HashSet<string>> truth) = Load(sample);
        string collapsed = SampleLogs.EachLine(
            text, (line, _) => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)));
        string[] forms =
        [
            collapsed,
            collapsed.Replace('\n', ' ') + "\n",
            SampleLogs.EachLine(text, (line, n) => $"10:11:12.{n:000} -> {line}"),
            SampleLogs.EachLine(text, (line, n) => $"[10:11:{n:00}]{line}\u240d\u240a"),
            SampleLogs.EachLine(text, (line, _) => $"> \u001b[0;31m{line}\u001b[0m\r"),
            SampleLogs.EachLine(text, (line, _) => line.Contains("0x4") ? $"{line}\n0x400d0000: mix at mix.c:7" : line),
            string.Concat(Enumerable.Repeat("an idle line\n", 7000)) + text,
        ];
        foreach (string form in forms)
        {
            Facts.AssertSame(truth, Bytes(form), "changed");
        }
    }

    private static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text);

    private static (string Text, List<HashSet<string>> Truth) Load(string sample) =>
        (OtherFirmwareLogs.All[sample], [Facts.Of(Facts.Read(OtherFirmwareLogs.All[sample]).Crashes.Single())]);
}
