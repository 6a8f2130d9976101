using System.CommandLine;
using DspExc.Analysis.Triage;
using DspExc.Cli.Options;
using DspExc.Cli.Shell;
using DspExc.Readers;
using DspExc.Readers.Containers;
using DspExc.Readers.Model;

namespace DspExc.Cli.Commands;

internal static class ShowCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string?>("FILE")
        {
            Description = "A dump, a core, a log or an archive of them; - or none is standard input",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var dump = new Option<string>("--dump", "-i")
        {
            Description = "Another way to give FILE, as in SOF's scripts",
            HelpName = "FILE",
        };
        var command = new Command("show", "Explain a crash.\nExample: dspexc show crash.dspdump --elf firmware.elf");
        command.Add(file);
        var report = new ReportOptions(command) { Firmware = new() };
        report.Firmware.AddTo(command);
        report.Symbols.Force.Aliases.Add("--force");
        command.Add(dump);
        command.SetAction(parsed =>
        {
            string? path = (parsed.GetValue(file), parsed.GetValue(dump)) switch
            {
                (string given, null) => given,
                (null, string given) => given,
                (null, null) when !terminal.InputIsTerminal => null,
                _ => throw NoInput(),
            };
            return report.Print(Read(path, terminal), parsed, terminal);
        });
        return command;
    }

    private static UsageException NoInput() => new("Give one FILE, or - for standard input. See 'dspexc show --help'.");

    private static InputContents Read(string? path, Terminal terminal)
    {
        if (path is not (null or "-"))
        {
            return InputReader.ReadAll(path, OwnOutput.Recognises);
        }

        // A script that forgot FILE has an empty input, not a terminal.
        using Stream source = terminal.OpenInput();
        var input = new PeekStream(source);
        return path is null && input.Peek(1).IsEmpty
            ? throw NoInput()
            : InputReader.ReadAll(input, "standard input", OwnOutput.Recognises);
    }
}
