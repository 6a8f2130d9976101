using System.Reflection;
using DspExc.Analysis;
using DspExc.Cli;
using DspExc.Cli.Shell;
using DspExc.Driver;
using DspExc.Readers;
using DspExc.Symbols;

namespace DspExc.Tests.Analysis;

[TestClass]
public sealed class AnalysisLibraryTests
{
    [TestMethod]
    public async Task An_explanation_is_what_show_prints_with_an_elf_a_directory_or_neither()
    {
        using var dumps = new TempDirectory();
        string elf = await Firmware.DemoAsync(), dump = await Board.CrashAsync("div-zero", 1, dumps.Path);

        foreach (string[] flags in new string[][] { ["--elf", elf], ["--symbols", Path.GetDirectoryName(elf)!], [] })
        {
            var explanation = Explanation.FromFile(dump, flags.LastOrDefault());

            string text = (await Dspexc.RunAsync(["show", dump, .. flags])).Succeeded();
            Assert.AreEqual(text, explanation.ToText());
            Assert.AreEqual(text.Split('\n')[0], explanation.Headline);
            Assert.AreEqual(flags.Length > 0, text.Contains("mixer_average", StringComparison.Ordinal));
            string json = (await Dspexc.RunAsync(["show", dump, "--json", .. flags])).Succeeded();
            Assert.AreEqual(json, explanation.ToJson());
            Assert.IsTrue(explanation.IsComplete);
        }

        byte[] whole = File.ReadAllBytes(dump);
        File.WriteAllBytes(dumps.PathOf("cut"), whole.AsSpan(0, whole.Length / 2));
        Assert.IsFalse(Explanation.FromFile(dumps.PathOf("cut")).IsComplete);

        byte[] other = File.ReadAllBytes(elf);
        other[other.AsSpan().IndexOf("\u0003\0\0\0GNU\0"u8) + 8] ^= 1;
        File.WriteAllBytes(dumps.PathOf("other.elf"), other);
        Assert.Contains(
            "give that build's ELF",
            Assert.Throws<DspExcException>(() => Explanation.FromFile(dump, dumps.PathOf("other.elf"))).Message);
    }

    [TestMethod]
    public void Only_the_driver_and_the_tools_own_output_streams_call_native_code()
    {
        const BindingFlags AnyStatic = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;
        Type[] samples =
        [
            typeof(DspExcException), typeof(ISymbols), typeof(InputReader), typeof(Explanation), typeof(DspDriver),
            typeof(App),
        ];

        ILookup<bool, Type> native = samples.SelectMany(sample => sample.Assembly.GetTypes())
            .Where(type => type.GetMethods(AnyStatic).Any(method => method.Attributes.HasFlag(MethodAttributes.PinvokeImpl)))
            .ToLookup(type => type.Assembly == typeof(DspDriver).Assembly);

        Assert.IsNotEmpty(native[true]);
        Assert.AreEqual(typeof(StandardStreams), Assert.ContainsSingle(native[false]));
    }
}
