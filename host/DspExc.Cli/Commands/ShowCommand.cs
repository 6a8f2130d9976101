using System.CommandLine;
using DspExc.Analysis.Inputs;
using DspExc.Analysis.Model;

namespace DspExc.Cli.Commands;

internal static class ShowCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string?>("FILE")
        {
            Description = "A dump, a core or a log; - is standard input",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var dump = new Option<string>("--dump", "-i")
        {
            Description = "Another way to give FILE, as in SOF's scripts",
            HelpName = "FILE",
        };
        var command = new Command("show", "Explain a crash.\nExample: dspexc show crash.dspdump --elf firmware.elf");
        command.Add(file);
        var report = new ReportOptions(command);
        report.Symbols.Force.Aliases.Add("--force");
        command.Add(dump);
        command.SetAction(parsed =>
        {
            string path = (parsed.GetValue(file), parsed.GetValue(dump)) switch
            {
                // The parser takes any unknown word for the argument.
                (['-', _, ..] flag, _) when !File.Exists(flag) =>
                    throw new UsageException($"Unrecognized option '{flag}'. See 'dspexc show --help'."),
                (string given, null) => given,
                (null, string given) => given,
                _ => throw new UsageException("Give one FILE, or - for standard input. See 'dspexc show --help'."),
            };
            return report.Print(Read(path, terminal), parsed, terminal);
        });
        return command;
    }

    private static CrashData Read(string path, Terminal terminal)
    {
        if (path != "-")
        {
            return InputReader.Read(path);
        }

        using Stream input = terminal.OpenInput();
        return InputReader.Read(input, "standard input");
    }
}
