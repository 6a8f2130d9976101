using System.CommandLine;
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
        Convert a crash to an ELF core for GDB, or its log for Intel's fwlog_parser.
        Example: dspexc export crash.dspdump --format core -o crash.core
        """;

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "The input; - is standard input" };
        var format = new Option<string>("--format") { Description = "What to write", Required = true };
        format.AcceptOnlyFromAmong("core", "cavs-log");
        var output = new Option<string>("--out", "-o")
        {
            Description = "The file to write; cavs-log also writes its dictionary, to OUT.csv",
            HelpName = "OUT",
            Required = true,
        };
        var command = new Command("export", Description) { file, format, output };
        var symbols = new SymbolOptions(command);
        command.SetAction(async (parsed, cancellationToken) =>
        {
            (string path, string target) = (parsed.GetRequiredValue(file), parsed.GetRequiredValue(output));
            if (target is "" or "-")
            {
                throw new UsageException("export writes a file; name one with -o");
            }

            RefuseToOverwrite(path, target);
            if (parsed.GetValue(format) == "core")
            {
                WriteCore(path, target, terminal);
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

    private static void WriteCore(string path, string target, Terminal terminal)
    {
        InputContents input = path == "-"
            ? InputReader.ReadAll(terminal.OpenInput(), "standard input", OwnOutput.Recognises)
            : InputReader.ReadAll(path, OwnOutput.Recognises);
        CrashData data = input.Primary.Data;

        // It is made first, so that a refusal leaves an older file alone.
        using var core = new MemoryStream();
        ElfCoreWriter.Write(data, core);
        File.WriteAllBytes(target, core.GetBuffer().AsSpan(0, (int)core.Length));
        data.Warnings.ForEach(terminal.Tell);
        input.Unread.FindAll(member => member.IsLoss).ForEach(member => terminal.Tell(member.Failure.Message));
        if (input.Members.Count > 1)
        {
            terminal.Tell($"the core is of {input.Primary.Name} alone; unpack the input to export another member");
        }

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
