using System.Globalization;
using System.Text;
using System.Text.Json;
using DspExc.Analysis;

namespace DspExc.Tests.Readers.Linux;

internal static class KernelLog
{
    /// <summary>Each line is a time in seconds and a message of the driver's.</summary>
    public static string Of(string lines, string driver = "sof-audio-pci-intel-lnl 0000:00:1f.3") => string.Concat(
        lines.Split('\n').Select(line => line.Split(' ', 2)).Select(parts =>
            $"[{double.Parse(parts[0], CultureInfo.InvariantCulture),12:F6}] {driver}: {parts[1]}\n"));

    public static Explanation Explain(string log, AnalysisOptions? options = null) =>
        Explanation.Open(new MemoryStream(Encoding.UTF8.GetBytes(log)), options ?? new());

    public static JsonElement JsonOf(string log) => OutputSchema.Report.Check(Explain(log).ToJson());
}
