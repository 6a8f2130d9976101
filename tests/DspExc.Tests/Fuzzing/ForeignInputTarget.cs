using System.IO.Compression;
using System.Text;
using DspExc.Tests.Readers;
using DspExc.Tests.Readers.EspIdf;

namespace DspExc.Tests.Fuzzing;

/// <summary>Text logs, listings, and the binary dumps of other firmware, in each of their wrappings.</summary>
internal sealed class ForeignInputTarget(byte[][] texts)
{
    private readonly byte[][] _binaries = [.. BinaryInputTests.All.Values];

    public static async Task<ForeignInputTarget> CreateAsync()
    {
        using var directory = new TempDirectory();
        await File.WriteAllBytesAsync(directory.PathOf("oops"), SampleDumps.Ipc3(32));
        List<string> texts =
        [
            .. SampleLogs.All.Values,
            .. OtherFirmwareLogs.All.Values,
            OtherFirmwareLogs.Guru + OtherFirmwareLogs.OnConsole(EspCoreBuilder.Core()),
            SampleLogs.Dmesg("ipc timed out for 0x30100000 size: 12\nFirmware boot failure\ncommunication severed\n"),
            string.Join('\n', [
                "I (31) boot: ok", "================= CORE DUMP START =================",
                .. EspCoreBuilder.InBase64(EspCoreBuilder.InFlash(EspCoreBuilder.Core())),
                "================= CORE DUMP END ================="]),
        ];
        foreach (string[] lister in (string[][])[["hexdump", "-C"], ["hexdump"], ["xxd", "-a"], ["xxd", "-p"]])
        {
            texts.Add((await Tool.RunAsync(lister[0], [.. lister[1..], directory.PathOf("oops")])).Succeeded());
        }

        return new([.. texts.Select(Encoding.UTF8.GetBytes)]);
    }

    public void Run(Trial trial)
    {
        Random random = trial.Random;
        byte[] input = random.OneIn(3) ? Binary(random) : Text(random);
        if (random.OneIn(16))
        {
            byte[] tar = ArchiveTests.Tar([
                ("a/dspexc-collect.json", random.OneIn(4) ? random.Text(Manifest, Manifest) : Manifest),
                ("a/kernel.log", Text(random)), ("a/sys/exception", input), ("other", Binary(random))]);
            input = random.OneIn(2) ? random.Binary(tar) : tar;
        }

        for (int layers = 0; layers < 3 && random.OneIn(16); layers++)
        {
            using var packed = new MemoryStream();
            using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            {
                gzip.Write(input);
            }

            input = random.OneIn(2) ? random.Binary(packed.ToArray()) : packed.ToArray();
        }

        trial.Explain(input, random.OneIn(4) ? Corpus.Fixtures.Samples[0].Symbols : null);
    }

    private static byte[] Manifest => """{"time": "2026-01-02T03:04:05Z", "firmware": [], "missed": []}"""u8.ToArray();

    private byte[] Binary(Random random)
    {
        byte[] original = random.Pick(_binaries);
        IEnumerable<Range> used = Enumerable.Range(0, original.Length / 32).Select(row => (32 * row)..(32 * (row + 1)))
            .Where(row => original.AsSpan(row).ContainsAnyExcept((byte)0));
        return random.Binary(original, [.. used, Range.All]);
    }

    private byte[] Text(Random random)
    {
        byte[] original = random.OneIn(4) ? [.. random.Pick(texts), .. random.Pick(texts)] : random.Pick(texts);
        byte[] text = random.Text(original, random.OneIn(2) ? original : random.Pick(texts));
        return random.Next(24) switch
        {
            0 => [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Encoding.UTF8.GetString(text))],
            1 => random.Binary([.. text.Chunk(200).SelectMany(p => SampleDumps.Words((uint)p.Length).Concat(p))]),
            2 => random.Binary(SampleDumps.DebugWindow(
                Encoding.ASCII.GetString([.. text.Take(4000)]), SampleDumps.TelemetrySlot()), ..64, 4096..4104),

            // Only the start of a log is parsed whole.
            3 => [.. Enumerable.Repeat("an idle line\n"u8.ToArray(), random.Next(4800, 11000)).SelectMany(x => x), .. text],
            _ => text,
        };
    }
}
