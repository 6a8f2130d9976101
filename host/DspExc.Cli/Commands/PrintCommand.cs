using System.CommandLine;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Printing;
using DspExc.Analysis.Triage;
using DspExc.Analysis.Views;
using DspExc.Cli.Options;
using DspExc.Cli.Shell;
using DspExc.Readers;
using DspExc.Readers.Model;
using DspExc.Symbols.Loading;

namespace DspExc.Cli.Commands;

internal sealed class PrintCommand
{
    private const string Description = """
        Print a variable, a C expression or raw memory from a crash.
        Example: dspexc print crash.dspdump "pipelines[2].eq_fir" --elf firmware.elf
        """;

    private readonly Argument<string> _file =
        new("FILE") { Description = "A dump, a core or a log; - is standard input" };

    private readonly Argument<string> _expression = new("EXPRESSION")
    {
        Description = "Variables, numbers and $a0 to $a15, with . -> [] * & + - casts, and FIRST@COUNT for an array",
    };

    private readonly Option<string> _thread = new("--thread")
    {
        Description = "The thread whose variables are meant [default: the one that crashed]",
        HelpName = "NAME",
    };

    private readonly Option<int?> _core = Number("--core", 0, int.MaxValue, "Take the thread that ran on this core");

    private readonly Option<int?> _frame =
        Number("--frame", 0, int.MaxValue, "The frame, as show numbers them [default: 0]");

    private readonly Option<int?> _elements = Number(
        "--elements", 1, PrintRequest.MaxElements, "How much of each array and string to print [default: 200]");

    private readonly Option<int?> _bytes =
        Number("--bytes", 1, PrintRequest.MaxBytes, "Print this much raw memory from the address in EXPRESSION");

    private readonly Option<bool> _json = new("--json") { Description = "Print the value as JSON" };

    /// <summary>A script that passes it to every command must get a refusal that says why.</summary>
    private readonly Option<bool> _redact = new("--redact") { Hidden = true };

    public static Command Create(Terminal terminal) => new PrintCommand().Describe(terminal);

    private static Option<int?> Number(string name, int least, int most, string description) => new(name)
    {
        Description = description,
        HelpName = "N",
        CustomParser = result =>
        {
            string given = result.Tokens[0].Value;
            if (!int.TryParse(given, out int number) || number < least || number > most)
            {
                string range = most == int.MaxValue ? $"from {least} up" : $"from {least} to {most}";
                result.AddError($"{name} needs a number {range}, but got '{given}'.");
            }

            return number;
        },
    };

    private Command Describe(Terminal terminal)
    {
        var command = new Command("print", Description) { _file, _expression };
        var symbols = new SymbolOptions(command);
        Array.ForEach<Option>([_thread, _core, _frame, _elements, _bytes, _json, _redact], command.Add);
        command.SetAction(parsed => Run(parsed, symbols, terminal));
        return command;
    }

    private int Run(ParseResult parsed, SymbolOptions symbols, Terminal terminal)
    {
        if (parsed.GetValue(_redact))
        {
            throw new UsageException("print shows only the DSP's data, which --redact leaves out; use 'show --redact'");
        }

        string path = parsed.GetRequiredValue(_file);
        InputContents input = path == "-"
            ? InputReader.ReadAll(terminal.OpenInput(), "standard input", OwnOutput.Recognises)
            : InputReader.ReadAll(path, OwnOutput.Recognises);
        if (input.Members.Count > 1)
        {
            terminal.Tell($"this is from {input.Primary.Name} alone; unpack the input to look into another member");
        }

        CrashData data = input.Primary.Data;
        SymbolSearch search = symbols.Search(parsed);
        var request = new PrintRequest(parsed.GetRequiredValue(_expression))
        {
            Code = new CodeOptions { Force = search.Force, ForceFlag = search.ForceFlag },
            Thread = parsed.GetValue(_thread),
            Core = parsed.GetValue(_core),
            Frame = parsed.GetValue(_frame),
            Elements = parsed.GetValue(_elements),
            Bytes = parsed.GetValue(_bytes),
        };
        Printout printout = Printer.Print(data, search.WithModules(search.Find(data.BuildId), data.Modules), request);
        if (parsed.GetValue(_json))
        {
            JsonValues.Write(printout, terminal.Output);
            return ExitCode.Success;
        }

        printout.Warnings.ToList().ForEach(terminal.Tell);
        TextValues.Write(printout, new TextPage(terminal.Out, terminal.Colour));
        return ExitCode.Success;
    }
}
