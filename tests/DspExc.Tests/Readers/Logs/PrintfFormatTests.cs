using System.Text;
using DspExc.Readers.Logs;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols;
using DspExc.Tests.Formats;

namespace DspExc.Tests.Readers.Logs;

[TestClass]
public sealed class PrintfFormatTests
{
    [TestMethod]
    public async Task Integers_come_out_as_the_C_library_prints_them()
    {
        string[] flags = ["", "-", "0", "+", " ", "+0", "-0"];
        string[] sizes = ["", "1", "12", ".0", ".5", "9.3"];
        (string Format, long Value)[] cases =
        [
            .. from flag in flags.Concat(["#", "#0"])
               from size in sizes
               from type in flag.Contains('#') ? "xXo" : "diuxXo"
               from value in new[] { 0, 7, -42, int.MaxValue, int.MinValue }
               select ($"[%{flag}{size}{type}]", type is 'd' or 'i' ? value : (long)(uint)value),
        ];
        string expected = (await Tool.RunAsync(
            "printf",
            [string.Join('\n', cases.Select(c => c.Format)), .. cases.Select(c => $"{c.Value}")])).Succeeded();
        foreach (((string format, long value), string line) in cases.Zip(expected.Split('\n')))
        {
            Assert.AreEqual(line, new PrintfFormat(format).Format([(uint)value]), $"{format} of {value}");
        }
    }

    [TestMethod]
    [DataRow("%hhd %hx %lu %zu", "65 fffe 4 9")]
    [DataRow("%p %s %f %n", "0x00000041 0xfffffffe 0x00000004 0x00000009")]
    [DataRow("%c%d|%*d|", "A-2|   9|")]
    [DataRow("%u %d %u %u %u", "65 -2 4 9 <missing>")]
    [DataRow("100%% %y %\n", "100% %y %")]
    public void Other_conversions_take_one_word_each(string format, string expected) =>
        Assert.AreEqual(expected, new PrintfFormat(format).Format([65, 0xFFFFFFFE, 4, 9]));

    [TestMethod]
    public void No_format_and_no_argument_can_make_a_message_longer_than_the_limit()
    {
        string[] pieces = ["%", "%99999999999d", "%*.*s", "%-*x", "%#.900o", "\u20ac", "%pU", "%c", ".", "%+0200d"];
        var random = new Random(1);
        for (int round = 0; round < 500; round++)
        {
            var format = new PrintfFormat(
                string.Concat(random.GetItems(pieces, random.Next(400))), (_, _, text) => text.Length);
            uint[] arguments = random.GetItems<uint>([0, 1, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF], 4);
            Assert.IsLessThanOrEqualTo(PrintfFormat.MaxLength, format.Write(arguments, new byte[1 << 16]));
        }
    }

    [TestMethod]
    public void For_a_C_program_every_conversion_becomes_one_that_takes_a_word() => Assert.AreEqual(
        "0x%08x 0x%08x %5d %hx %% %%1$s 0x%08x", PrintfFormat.WordsOnly("%s %n %5lld %hx %% %1$s %*d"));

    [TestMethod]
    public void The_table_gives_strings_from_the_image_and_reads_on_past_a_damaged_item()
    {
        var image = new SparseMemory();
        image.Add(0x1000, "speaker\0"u8.ToArray());
        byte[] damaged = Item(3, 0, 1, "a.c\0lost\0");
        damaged[1] = 0x7F;
        byte[] section = [.. damaged, 0, 0, 0, 0, .. Item(2, 2, 1, "a.c\0%s %.3s\0"), .. Item(7, 0, 5, "a.c\0mixer\0")];
        var table = new StringTable(new SectionData(0, section), image);

        var line = table.Format(new LogRecord(1, 60, 0x50002, 1, 9, [0x1000, 0x1000]), clockHz: 40);
        Assert.AreEqual(new(60, 40, 1, "warning", "mixer.2", "a.c", 9, "speaker spe"), line);
        Assert.AreEqual(1.5, line.Seconds);
        Assert.AreEqual("file 1 line 9: 0x00000007", table.Format(new LogRecord(1, 0, 0, 1, 9, [7]), 1).Message);
        Assert.AreEqual(("module6.1", null), (table.ComponentName(0x60001), table.ComponentName(0)));

        static byte[] Item(uint type, uint arguments, uint key, string strings) =>
        [
            .. StreamBuilder.Words((uint)(12 + strings.Length) | (type << 16) | (arguments << 24), key, 9),
            .. Encoding.UTF8.GetBytes(strings), .. new byte[-strings.Length & 3],
        ];
    }
}
