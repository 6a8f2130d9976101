using System.Text;
using DspExc.Readers;
using DspExc.Readers.Model;
using DspExc.Symbols;

namespace DspExc.Tests.Readers;

/// <summary>Every value of a crash as <c>name=value</c>, so that two readings compare as sets.</summary>
internal static class Facts
{
    public static CrashData Read(string text) => Read(Encoding.UTF8.GetBytes(text));

    public static CrashData Read(byte[] bytes) => InputReader.Read(new MemoryStream(bytes), "input");

    /// <summary>No crashes when too little is left to recognise.</summary>
    public static List<Crash> CrashesIn(byte[] bytes)
    {
        try
        {
            return Read(bytes).Crashes;
        }
        catch (DspExcException)
        {
            return [];
        }
    }

    public static HashSet<string> Of(Crash crash)
    {
        Registers registers = crash.Context.Registers ?? new Registers();
        (string Name, object? Value)[] facts =
        [
            ("core", crash.Core), ("cause", crash.ExcCause), ("vaddr", crash.ExcVaddr), ("pc", registers.Pc),
            ("ps", registers.Ps), ("file", crash.Panic?.File), ("line", crash.Panic?.Line),
            ("thread", crash.Context.Id),
            .. Enumerable.Range(0, 16).Select(index => ($"a{index}", (object?)registers.A(index))),
            .. registers.Special.Select(register => (register.Key, (object?)register.Value)),
            .. crash.RecordedFrames.Select((frame, index) => ($"frame{index}", (object?)frame.PrintedPc)),
            .. crash.RecordedFrames.Select((frame, index) => ($"sp{index}", (object?)frame.Sp)),
            .. from piece in crash.Context.Memory.Pieces
               from word in Enumerable.Range(0, piece.Bytes.Length / 4)
               let address = piece.Address + (4 * (uint)word)
               select ($"[{address:x}]", (object?)crash.Context.Memory.ReadWord(address)),
        ];
        return
        [
            .. from fact in facts
               where fact.Value is not null
               select fact.Value is uint number ? $"{fact.Name}={number:x}" : $"{fact.Name}={fact.Value}",
        ];
    }

    public static void AssertHas(Crash crash, string facts) =>
        Assert.AreEqual("", string.Join(" ", facts.Split(' ').Except(Of(crash))), string.Join(" ", Of(crash)));

    public static void AssertLacks(Crash crash, string names) =>
        Assert.AreEqual("", string.Join(" ", Of(crash).Where(fact => names.Split(' ').Contains(fact.Split('=')[0]))));

    public static void AssertWarns(Crash crash, string words) =>
        Assert.Contains(words, string.Join("\n", crash.Warnings));

    /// <summary>Values may be missing, but each crash holds only values of one true crash.</summary>
    public static void AssertNoneWrong(List<HashSet<string>> truth, byte[] damaged, string what)
    {
        foreach (HashSet<string> facts in CrashesIn(damaged).Select(Of))
        {
            if (!truth.Exists(facts.IsSubsetOf))
            {
                string wrong = string.Join(" ", facts.Except(truth.MinBy(real => facts.Except(real).Count()) ?? []));
                Assert.Fail($"{what}: misread {wrong} in\n{Encoding.UTF8.GetString(damaged)}");
            }
        }
    }

    public static void AssertSame(List<HashSet<string>> truth, byte[] changed, string what)
    {
        List<HashSet<string>> read = [.. CrashesIn(changed).Select(Of)];
        IEnumerable<string> differences = truth.Zip(read)
            .SelectMany(pair => pair.First.Except(pair.Second).Concat(pair.Second.Except(pair.First)));
        if (read.Count != truth.Count || differences.Any())
        {
            Assert.Fail($"{what}: {read.Count} of {truth.Count} crashes, differing in "
                + $"{string.Join(" ", differences)} in\n{Encoding.UTF8.GetString(changed)}");
        }
    }
}
