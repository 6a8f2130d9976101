using System.Text;
using DspExc.Cli.Commands;
using DspExc.Cli.Logs;
using DspExc.Driver.Links.Gdb;
using DspExc.Formats.Storage;
using DspExc.Readers.Logs;
using DspExc.Readers.Recorder;
using DspExc.Symbols;
using DspExc.Symbols.Loading;
using DspExc.Tests.Formats;
using DspExc.Tests.Readers;
using DspExc.Tests.Readers.Logs;
using DspExc.Tests.Readers.Recorder;
using static DspExc.Tests.Readers.Logs.ForeignLogTests;

namespace DspExc.Tests.Fuzzing;

/// <summary>Log streams and their dictionaries, GDB packets, storage specifications and triage's results.</summary>
internal sealed class StreamTarget(Corpus corpus, byte[][] results)
{
    private const uint FirstEntry = ForeignLogTests.Logs;

    private static readonly string[] Replies = ["OK", "E01", "T05thread:1;", "0* 12ab*~", "PacketSize=1000;a+", ""];

    public static async Task<StreamTarget> CreateAsync(Corpus corpus)
    {
        List<byte[]> results = [];
        foreach (string flag in (string[])["--json", "--jsonl"])
        {
            RunResult run = await Dspexc.RunAsync(
                "triage", SavedDump.DumpPath, StorageFixture.PathOf("halted.dspdump"), SavedDump.ElfPath, flag);
            results.Add(Encoding.UTF8.GetBytes(run.Succeeded()));
        }

        return new(corpus, [.. results]);
    }

    public void Run(Trial trial)
    {
        Random random = trial.Random;
        Sample sample = random.Pick(corpus.Samples);
        switch (random.Next(8))
        {
            case 0:
                byte[] raw = [.. Enumerable.Range(0, 4).SelectMany(sample.Dump.Stream)];
                Log(trial, random.Binary(DumpTarget.ChangeStream(random, raw)), null, Strings(trial, sample));
                break;
            case 1:
                Log(trial, DumpTarget.Dump(random, sample.Dump, sample.Dump), null, Strings(trial, sample));
                break;
            case 2:
                int version = random.Pick([14, 15, 22]);
                byte[] trace =
                [
                    .. Trace(version, 1, FirstEntry, 1, Uids), .. Trace(version, 2, SecondEntry, FirstEntry),
                    .. Trace(version, 3, FirstEntry, 2, Uids),
                ];
                byte[] ldc = random.OneIn(4) ? random.Text(Ldc(version), []) : random.Binary(Ldc(version));
                Log(trial, random.OneIn(2) ? trace : random.Binary(trace), random.OneIn(4) ? Ldc(version) : ldc, null);
                break;
            case 3:
                byte[] entries = new StreamBuilder(3).Log(3, 40, 0x40001, 64, 2).Log(3, 41, 0, 0).Dropped(2).ToArray();
                byte[] csv = Encoding.UTF8.GetBytes(Csv);
                Log(trial, random.OneIn(2) ? entries : random.Binary(entries), random.Text(csv, csv), null);
                break;
            case 4:
                byte[] text = Encoding.ASCII.GetBytes(SampleLogs.Mtrace("\e[1;31m" + SampleLogs.Zephyr));
                IEnumerable<byte[]> pieces = random.Text(text, text).Chunk(random.Next(1, 500));
                Log(trial, random.Binary(Mtrace([.. pieces.Select(Encoding.Latin1.GetString)])), null, null);
                break;
            case 5:
                Packets(trial);
                byte[] spec = random.Text("nor:256k@0x40000,b:1M@4096"u8.ToArray(), []);
                trial.Save("spec", spec);
                StorageSpec.Parse(Encoding.Latin1.GetString(spec));
                break;
            default:
                string Result(string name) => trial.Save(name, random.OneIn(2)
                    ? random.Text(random.Pick(results), random.Pick(results))
                    : random.Pick(results));
                Trial.Command(TriageCommand.Create,
                [
                    "--baseline", Result("baseline"), "--html", trial.PathOf("page.html"),
                    .. random.Pick<string[]>([[], ["--json"], ["--jsonl"], ["--redact"]]),
                    "--merge", Result("first"), Result("second"),
                ]);
                Trial.CheckPage(File.ReadAllText(trial.PathOf("page.html")));
                break;
        }
    }

    /// <summary>The firmware, often with its log formats changed.</summary>
    private static ISymbols? Strings(Trial trial, Sample sample)
    {
        if (trial.Random.OneIn(2))
        {
            return trial.Random.OneIn(4) ? null : sample.Symbols;
        }

        ReadOnlySpan<byte> table = sample.Symbols.FindSection(StringTable.SectionName)!.Value.Bytes.Span;
        int start = sample.Elf.AsSpan().IndexOf(table);
        byte[] elf = trial.Random.Overwrite(sample.Elf, start..(start + table.Length));
        trial.Save("elf", elf);
        return new ElfSymbols(elf, "elf");
    }

    private static void Log(Trial trial, byte[] input, byte[]? dictionary, ISymbols? elf)
    {
        string path = trial.Save("input", input);
        string[] dictionaries = dictionary is null ? [] : [trial.Save("dictionary", dictionary)];
        var filter = new LogFilter([], LogLevel.Debug, trial.Random.OneIn(8) ? ["volume.1", "os"] : []);
        ulong? clockHz = trial.Random.Pick<ulong?>([null, null, 1, 100_000_000_000]);
        Trial.Capture(terminal =>
            new LogSession(terminal, filter, clockHz, (_, _) => elf).ReadAsync(path, dictionaries, default));
    }

    private static void Packets(Trial trial)
    {
        Random random = trial.Random;
        byte[] wire = random.Binary([.. random.GetItems(Replies, 8).Select(Encoding.ASCII.GetBytes).SelectMany(reply =>
            GdbPacket.Frame(Encoding.Latin1.GetString(random.Splice(reply, "*~*#$%+-}"u8.ToArray()))))]);
        trial.Save("packets", wire);
        for (int start = 0, end = 0; end < wire.Length;)
        {
            end = Math.Min(wire.Length, end + random.Next(1, 40));
            for (GdbToken token = GdbToken.Ack; token != GdbToken.None;)
            {
                token = GdbPacket.Take(wire.AsSpan(start..end), out int consumed, out _);
                Assert.IsTrue(consumed <= end - start && (consumed > 0 || token == GdbToken.None));
                start += consumed;
            }
        }
    }
}
