using System.Text;
using System.Text.RegularExpressions;
using DspExc.Analysis.Reports;
using DspExc.Readers.Model;

namespace DspExc.Tests.Readers.Text;

/// <summary>Whatever happens to a log, a value is right or absent; and harmless changes lose nothing.</summary>
[TestClass]
public sealed partial class DamagedLogTests
{
    private static readonly string[] ForeignLines =
    [
        "[  101.000001] usb 1-4: new high-speed USB device number 12 using xhci_hcd",
        "[   12.500400] <inf> ipc: rx : 0x13000002|0x1",
        "12 May 10:11:12 box sshd[77]: PC 0x4444 is not allowed",
        "dead beef in the cafe at 0x1234",
        "0x00000010: 11111111 22222222 33333333 44444444",
        "20240309 A2 ready",
    ];

    private delegate void Check(List<HashSet<string>> truth, byte[] log, string what);

    public static IEnumerable<string> Samples => SampleLogs.All.Keys;

    [TestMethod]
    [DynamicData(nameof(Samples))]
    public void Cut_at_any_byte_from_either_end_nothing_is_misread(string sample)
    {
        (string text, List<HashSet<string>> truth) = Load(sample);
        byte[] bytes = Bytes(text);
        for (int cut = 0; cut < bytes.Length; cut++)
        {
            Facts.AssertNoneWrong(truth, bytes[..cut], $"tail cut at {cut}");
            Facts.AssertNoneWrong(truth, bytes[cut..], $"head cut at {cut}");
        }
    }

    [TestMethod]
    [DynamicData(nameof(Samples))]
    public void Wrapped_at_any_width_nothing_is_misread_and_from_40_columns_nothing_is_lost(string sample)
    {
        (string text, List<HashSet<string>> truth) = Load(sample);
        for (int width = 1; width < 130; width++)
        {
            Check check = width < 40 ? Facts.AssertNoneWrong : Facts.AssertSame;
            check(truth, Bytes(Fold(text, width)), $"folded at {width}");
            check(truth, Bytes(SampleLogs.EachLine(Fold(text, width), (line, _) => "> > " + line)), $"quoted at {width}");
            check(truth, Bytes(WrapWords(text, width)), $"word-wrapped at {width}");
            string stamped = SampleLogs.EachLine(Fold(text, width), (line, n) => $"[10:{n / 60 % 60:00}:{n % 60:00}] {line}");
            Facts.AssertNoneWrong(truth, Bytes(stamped), $"stamped after folding at {width}");
        }
    }

    [TestMethod]
    [DynamicData(nameof(Samples))]
    public void Chopped_at_any_width_nothing_is_misread(string sample)
    {
        (string text, List<HashSet<string>> truth) = Load(sample);
        string busy = WithLongLines(text);
        for (int width = 1; width < 130; width++)
        {
            string chopped = SampleLogs.EachLine(busy, (line, _) => line[..Math.Min(width, line.Length)]);
            string paged = SampleLogs.EachLine(text, (line, _) => line.Length > width ? line[..width] + ">" : line);
            Facts.AssertNoneWrong(truth, Bytes(chopped), $"chopped at {width}");
            Facts.AssertNoneWrong(truth, Bytes(paged), $"in a pager of {width}");
        }
    }

    [TestMethod]
    [DynamicData(nameof(Samples))]
    public void Padding_or_a_slot_mark_at_any_place_loses_nothing(string sample)
    {
        (string text, List<HashSet<string>> truth) = Load(sample);
        for (int place = 0; place < text.Length; place++)
        {
            // Digits that are set apart at the start of a line could be the rest of the value before them.
            bool inYear = text.AsSpan(0, place).TrimEnd("0123456789") is [.., '\n'];
            Check check = inYear ? Facts.AssertNoneWrong : Facts.AssertSame;
            check(truth, Bytes(text.Insert(place, new string(' ', 23))), $"padded at {place}");
            if (place % 7 == 0)
            {
                Facts.AssertSame(truth, Bytes(text.Insert(place, "{slot 3, seq=44} ")), $"marked at {place}");
            }
        }
    }

    [TestMethod]
    public void Slot_marks_that_are_wrapped_or_chopped_misread_nothing()
    {
        (string text, List<HashSet<string>> truth) = Load("zephyr");
        for (int place = 28; place < 80; place++)
        {
            string marked = SampleLogs.EachLine(
                text, (line, _) => line.Length > place ? line.Insert(place, "{slot 3, seq=44} ") : line);
            for (int width = place + 1; width < place + 20; width++)
            {
                string chopped = SampleLogs.EachLine(WithLongLines(marked), (line, _) => line[..Math.Min(width, line.Length)]);
                Facts.AssertNoneWrong(truth, Bytes(Fold(marked, width)), $"marked at {place}, folded at {width}");
                Facts.AssertNoneWrong(truth, Bytes(chopped), $"marked at {place}, chopped at {width}");
            }
        }
    }

    [TestMethod]
    public void A_time_after_a_wrap_is_not_the_label_of_a_register_row()
    {
        string log = SampleLogs.Ipc4.Replace("0x10: 0", "0x\n20: 11111111 22222222\n10: 0");

        Crash crash = Facts.Read(log).Crashes.Single();

        Facts.AssertHas(crash, "a3=33 a8=a0071a00 a9=a0120f00");
    }

    [TestMethod]
    public void A_line_number_in_the_margin_does_not_continue_a_value()
    {
        string log = "     8\tASSERTION FAIL [ready] @ WEST_TOPDIR/app/src/mixer.c:131\n     9\tE: Halting system\n";

        Facts.AssertHas(Facts.Read(log).Crashes.Single(), "line=131");
    }

    [TestMethod]
    [DynamicData(nameof(Samples))]
    public void An_editor_s_wrap_marks_and_a_log_in_one_JSON_string_misread_nothing(string sample)
    {
        (string text, List<HashSet<string>> truth) = Load(sample);
        for (int width = 40; width < 100; width++)
        {
            string wrapped = SampleLogs.EachLine(
                text, (line, _) => string.Join("\\\n", line.Chunk(width).Select(piece => new string(piece))));
            Facts.AssertNoneWrong(truth, Bytes(wrapped), $"wrapped at {width}");
        }

        Facts.AssertNoneWrong(truth, Bytes(text.Replace("\n", @"\r\n")), "escaped");
    }

    [TestMethod]
    [DynamicData(nameof(Samples))]
    public void A_line_break_or_another_message_at_any_place_misreads_nothing(string sample)
    {
        (string text, List<HashSet<string>> truth) = Load(sample);
        var random = new Random(7);
        for (int place = 0; place < text.Length; place++)
        {
            string foreign = ForeignLines[random.Next(2)];
            string inserted = random.Next(3) switch { 0 => "\n", 1 => foreign + "\n", _ => $"\n{foreign}\n" };
            Facts.AssertNoneWrong(truth, Bytes(text.Insert(place, inserted)), $"broken at {place}");
        }
    }

    [TestMethod]
    [DynamicData(nameof(Samples))]
    public void Other_lines_in_between_lose_nothing_and_with_wraps_and_cuts_misread_nothing(string sample)
    {
        (string text, List<HashSet<string>> truth) = Load(sample);
        for (int seed = 0; seed < 80; seed++)
        {
            var random = new Random(seed);
            string mixed = SampleLogs.EachLine(text, (line, _) => string.Join(
                '\n', [.. random.GetItems(ForeignLines, random.Next(3)), line]));
            Facts.AssertSame(truth, Bytes(mixed), $"seed {seed}");

            string wrapped = seed % 2 == 0 ? Fold(mixed, random.Next(20, 130)) : WrapWords(mixed, random.Next(20, 130));
            string cut = wrapped[random.Next(wrapped.Length / 4)..^random.Next(wrapped.Length / 2)];
            Facts.AssertNoneWrong(truth, Bytes(cut), $"seed {seed}, wrapped and cut");
        }
    }

    [TestMethod]
    public void Shuffled_scraps_of_every_print_give_a_report_or_a_refusal()
    {
        string all = string.Concat(SampleLogs.All.Values) + "00000000: 0100 0000 7c01 0000  ....|...\n*\n";
        int reports = 0;
        for (int seed = 0; seed < 600; seed++)
        {
            var random = new Random(seed);
            IEnumerable<string> scraps = Enumerable.Range(0, 30)
                .Select(_ => all[random.Next(all.Length)..])
                .Select(rest => rest[..Math.Min(rest.Length, random.Next(120))]);
            var data = new CrashData { Format = "scraps" };
            data.Crashes.AddRange(Facts.CrashesIn(Bytes(string.Concat(scraps))));
            reports += ReportBuilder.Build(data, null, ReportSettings.Default).Crashes.Count;
        }

        Assert.IsGreaterThan(600, reports);
    }

    [TestMethod]
    [DynamicData(nameof(Samples))]
    public void Any_lost_line_misreads_nothing(string sample)
    {
        (string text, List<HashSet<string>> truth) = Load(sample);
        string[] lines = text.Split('\n');

        // Nothing shows the loss of a frame that has a line to itself.
        foreach (int lost in Enumerable.Range(0, lines.Length).Where(n => !lines[n].Contains("os: 0x")))
        {
            Facts.AssertNoneWrong(truth, Bytes(string.Join('\n', lines.Where((_, n) => n != lost))), $"without {lost}");
        }
    }

    [TestMethod]
    [DynamicData(nameof(Samples))]
    public void Prefixes_colours_line_ends_and_encodings_change_nothing(string sample)
    {
        (string text, List<HashSet<string>> truth) = Load(sample);
        Func<string, int, string>[] decorations =
        [
            (line, n) => $" 3月 09 10:11:{n:00} box kernel: {line}",
            (line, n) => $"déc. 09 10:11:{n:00} box kernel: {line}",
            (line, n) => $"dmesg.txt:{n + 100}:{line}",
            (line, _) => $"\u001b[1;31m{line}\u001b[0m",
            (line, _) => $"^[[1;31m{line}^[[0m^M",
            (line, _) => $"[1;31m{line}[0m",
            (line, _) => $"#033[31m{line}#033[0m#015",
            (line, _) => $"{{\"MESSAGE\":\"{line}\"}}",
            (line, n) => $"{n + 1,6}\t{line}",
            (line, _) => $"\u001b]0;me@box: ~\a\u001b[38:5:196m{line}\u001b[m",
            (line, _) => $"<span>{line}</span>",
            (line, _) => line + "<br>",
            (line, _) => line.PadRight(200),
            (line, _) => line.Replace(' ', '\u00a0'),
            (line, _) => Spaces().Replace(line, " "),
            (line, _) => line + "\r",
            (line, _) => line + "\r\r\n",
        ];
        foreach (Func<string, int, string> decorate in decorations)
        {
            Facts.AssertSame(truth, Bytes(SampleLogs.EachLine(text, decorate)), decorate("text", 0));
        }

        Facts.AssertSame(truth, Bytes(text.Replace('\n', '\r')), "CR");
        Facts.AssertSame(truth, Bytes(text.Replace('\n', ' ') + "\n"), "run into one line");
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.Latin1];
        foreach (Encoding encoding in encodings)
        {
            Facts.AssertSame(truth, [.. encoding.Preamble, .. encoding.GetBytes(text)], $"marked {encoding.WebName}");
            Facts.AssertSame(truth, encoding.GetBytes(text), encoding.WebName);
        }
    }

    private static (string Text, List<HashSet<string>> Truth) Load(string sample)
    {
        List<HashSet<string>> truth = [.. Facts.Read(SampleLogs.All[sample]).Crashes.Select(Facts.Of)];
        Assert.IsGreaterThan(10, truth[0].Count);
        return (SampleLogs.All[sample], truth);
    }

    private static byte[] Bytes(string text) => Encoding.UTF8.GetBytes(text);

    /// <summary>Only other long lines can show that there is a margin.</summary>
    private static string WithLongLines(string text) => SampleLogs.EachLine(text, (line, n) =>
        n % 3 == 0 ? $"{line}\n{line[..Math.Min(6, line.Length)]}{new string('~', 200)}" : line);

    private static string Fold(string text, int width) =>
        SampleLogs.EachLine(text, (line, _) => string.Join('\n', line.Chunk(width).Select(piece => new string(piece))));

    private static string WrapWords(string text, int width) =>
        Regex.Replace(text, $@"(?=.{{{width + 1}}})(.{{0,{width - 1}}}\S) +", "$1\n");

    [GeneratedRegex(" +")]
    private static partial Regex Spaces();
}
