using System.Collections.Concurrent;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Symbols.Images;
using DspExc.Symbols.Loading;
using DspExc.Tests.Driver;
using DspExc.Tests.Symbols.Images;

namespace DspExc.Tests.Analysis.Matching;

internal static class RightBuild
{
    private static readonly ConcurrentDictionary<string, (ElfSymbols, ImageSymbols)> Builds = [];

    /// <summary>Without its build id, a real dump still fits its own ELF and an image made of that.</summary>
    public static void AssertIsNotAccused(string dump, string elfPath)
    {
        (ElfSymbols elf, ImageSymbols image) = Builds.GetOrAdd(elfPath, path =>
            (ElfSymbols.Load(path), new(ImageReader.Read(new ImageBuilder(path).Ipc4("2.11.1.1"), "sof-mtl.ri"))));
        CrashData data = Dump.Read(dump);
        data.BuildId = null;

        Report withElf = ReportBuilder.Build(data, elf, ReportSettings.Brief);
        Report withImage = ReportBuilder.Build(data, image, ReportSettings.Brief);

        foreach (Report report in (Report[])[withElf, withImage])
        {
            Assert.IsNull(report.ElfMatches, string.Join('\n', report.Warnings));
            Assert.DoesNotContain("follows no call", string.Join('\n', report.Notes));
        }

        foreach (Frame frame in withImage.Crashes.SelectMany(crash => crash.Backtrace.Frames))
        {
            Assert.IsNull(frame.Function);
            if (frame.FunctionStart is uint start)
            {
                Assert.AreEqual(start, elf.FindSymbol(start)?.Address);
            }
        }
    }
}
