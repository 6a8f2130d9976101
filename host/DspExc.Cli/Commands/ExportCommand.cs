using System.CommandLine;
using DspExc.Analysis.Audio;
using DspExc.Analysis.Exports;
using DspExc.Analysis.Triage;
using DspExc.Cli.Logs;
using DspExc.Cli.Options;
using DspExc.Cli.Shell;
using DspExc.Readers;
using DspExc.Readers.Cavs;
using DspExc.Readers.Logs;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols;

namespace DspExc.Cli.Commands;

internal static class ExportCommand
{
    private const string Description = """
        Convert a crash to an ELF core for GDB, its audio to a WAV file, or its log for Intel's fwlog_parser.
        Example: dspexc export crash.dspdump --format core -o crash.core
        """;

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "The input; - is standard input" };
        var format = new Option<string>("--format") { Description = "What to write", Required = true };
        format.AcceptOnlyFromAmong("core", "cavs-log", "wav");
        var output = new Option<string>("--out", "-o")
        {
            Description = "The file to write; cavs-log also writes its dictionary, to OUT.csv",
            HelpName = "OUT",
            Required = true,
        };
        var region = new Option<string>("--region")
        {
            Description = "For wav, the audio buffer to write; the default is the crashed core's",
            HelpName = "NAME",
        };
        var command = new Command("export", Description) { file, format, output, region };
        var symbols = new SymbolOptions(command);
        command.SetAction(async (parsed, cancellationToken) =>
        {
            (string path, string target) = (parsed.GetRequiredValue(file), parsed.GetRequiredValue(output));
            if (target is "" or "-" || Directory.Exists(target))
            {
                throw new UsageException("export writes a file; name one with -o");
            }

            if (parsed.GetValue(region) is not null && parsed.GetValue(format) != "wav")
            {
                throw new UsageException("--region chooses an audio buffer; give it only with --format wav");
            }

            RefuseToOverwrite(path, target);
            if (parsed.GetValue(format) == "core")
            {
                WriteCore(Read(path, terminal), target, terminal);
            }
            else if (parsed.GetValue(format) == "wav")
            {
                WriteWav(Read(path, terminal), parsed.GetValue(region), target, terminal);
            }
            else
            {
                await WriteLogAsync(path, target, terminal, build => symbols.Find(parsed, build), cancellationToken);
            }

            return ExitCode.Success;
        });
        return command;
    }

    private static void RefuseToOverwrite(string input, string target)
    {
        if (File.Exists(input) && File.Exists(target) && Resolve(input) == Resolve(target))
        {
            throw new UsageException($"{target} is an input, and would be overwritten; choose another name with -o");
        }

        static string Resolve(string path) =>
            new FileInfo(path).ResolveLinkTarget(returnFinalTarget: true)?.FullName ?? Path.GetFullPath(path);
    }

    private static InputContents Read(string path, Terminal terminal) => path == "-"
        ? InputReader.ReadAll(terminal.OpenInput(), "standard input", OwnOutput.Recognises)
        : InputReader.ReadAll(path, OwnOutput.Recognises);

    /// <summary>Says what an export of the input's primary member lacks.</summary>
    private static void TellLosses(InputContents input, string product, Terminal terminal)
    {
        input.Primary.Data.Warnings.ForEach(terminal.Tell);
        input.Unread.FindAll(member => member.IsLoss).ForEach(member => terminal.Tell(member.Failure.Message));
        if (input.Members.Count > 1)
        {
            terminal.Tell($"the {product} is of {input.Primary.Name} alone; unpack the input to export another member");
        }
    }

    private static void WriteWav(InputContents input, string? name, string target, Terminal terminal)
    {
        TellLosses(input, "audio", terminal);
        AudioBuffer buffer = AudioChoice.Choose(input.Primary.Data, name);
        var clip = new AudioClip(buffer);
        if (clip.MissingFrames == clip.Frames)
        {
            throw new DspExcException($"no sample of {buffer.Name} is in the dump; choose another with --region");
        }

        using (var file = new FileStream(target, FileMode.Create, FileAccess.Write))
        {
            WavWriter.Write(clip, file);
        }

        foreach (string caveat in clip.Caveats)
        {
            terminal.Tell($"{buffer.Name}: {caveat}");
        }

        string gaps = clip.MissingFrames > 0 ? ", with silence for the missing frames" : "";
        terminal.Tell($"wrote {clip.MillisecondsOf(clip.Frames):0.###} ms of {buffer.Name} to {target}{gaps}");
    }

    private static void WriteCore(InputContents input, string target, Terminal terminal)
    {
        // It is made first, so that a refusal leaves an older file alone.
        using var core = new MemoryStream();
        ElfCoreWriter.Write(input.Primary.Data, core);
        File.WriteAllBytes(target, core.GetBuffer().AsSpan(0, (int)core.Length));
        TellLosses(input, "core", terminal);
        terminal.Tell($"wrote {target}; open it in an Xtensa GDB with the firmware's ELF");
    }

    private static async Task WriteLogAsync(
        string path, string target, Terminal terminal, Func<string?, ISymbols?> findElf, CancellationToken cancellation)
    {
        await using LogInput input = LogFiles.OpenInput(path, terminal);
        byte[] head = await input.PeekAsync(cancellation);
        byte[]? dump = DumpReader.Recognises(head) ? await input.ReadDumpAsync(cancellation) : null;
        ISymbols elf = findElf(dump is null ? null : DumpReader.Read(dump).BuildId)
            ?? throw new DspExcException("the dictionary is made from the firmware's ELF; give it with --elf");
        StringTable table = StringTable.From(elf);
        string dictionary = target + ".csv";
        RefuseToOverwrite(elf.Path, target);
        RefuseToOverwrite(path, dictionary);

        var tally = new LogTally();
        List<string> losses = [];
        using (var entries = new CavsLogWriter(() => File.Create(target)))
        {
            var merger = new LogMerger(entries);
            if (dump is not null)
            {
                losses = FifoLogDecoder.DecodeDump(dump, merger, tally);
            }
            else if (FifoLogDecoder.MayRead(input, head, table))
            {
                await input.DecodeAsync(new FifoLogDecoder(table, merger, tally), new Lock(), cancellation);
            }

            if (dump is null && tally.Entries == 0)
            {
                throw new DspExcException($"{input.Name} has no log entries; give a .dspdump or a raw FIFO stream");
            }

            merger.Flush();
        }

        await using (StreamWriter csv = File.CreateText(dictionary))
        {
            CsvDictionary.Write(table, csv);
        }

        losses.AddRange(tally.Describe());
        losses.ForEach(terminal.Tell);
        terminal.Tell($"wrote {tally.Entries} entries to {target} and their dictionary to {dictionary}");
    }
}
