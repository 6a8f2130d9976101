using DspExc.Symbols;
using DspExc.Symbols.Loading;
using DspExc.Tests.Fw.Unattended;
using DspExc.Tests.Readers.Recorder;

namespace DspExc.Tests.Fuzzing;

/// <summary>A real dump and its firmware.</summary>
internal sealed record Sample(SavedDump Dump, byte[] Elf, ISymbols Symbols);

/// <summary>What the targets start from, besides the inputs that other tests build.</summary>
internal sealed record Corpus(IReadOnlyList<Sample> Samples, IReadOnlyList<byte[]> Programs)
{
    public static Corpus Fixtures { get; } = new(
        Load(
            SavedDump.ElfPath,
            SavedDump.DumpPath,
            StorageFixture.PathOf("halted.dspdump"),
            CompatibilityTests.DumpPath,
            ExtraMemoryTests.DumpPath),
        []);

    public static Sample[] Load(string elf, params IEnumerable<string> dumps)
    {
        byte[] bytes = File.ReadAllBytes(elf);
        var symbols = new ElfSymbols(bytes, elf);
        return [.. dumps.Order().Select(path => new Sample(new SavedDump(File.ReadAllBytes(path)), bytes, symbols))];
    }
}
