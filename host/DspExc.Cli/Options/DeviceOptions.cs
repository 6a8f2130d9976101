using System.CommandLine;
using System.CommandLine.Parsing;
using DspExc.Cli.Shell;
using DspExc.Driver;

namespace DspExc.Cli.Options;

/// <summary>The flags that the commands which hold a device share.</summary>
internal static class DeviceOptions
{
    public static Option<string> Device() =>
        new("--device") { Description = $"The DSP: {DspLink.Forms}", HelpName = "URI", Required = true };

    public static Option<string> Out()
    {
        var option = new Option<string>("--out")
        {
            Description = "The directory for dumps",
            HelpName = "DIR",
            DefaultValueFactory = _ => new DspDriverOptions().DumpDirectory,
        };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: "" }])
            {
                result.AddError("--out needs a directory.");
            }
        });
        return option;
    }

    public static Option<bool> PollState() => new("--poll-state")
    {
        Description = "Finish a capture when rec_state is COMPLETE, without looking at tags",
    };

    /// <summary>A whole number that must lie in a range.</summary>
    public static Option<int?> Number(string name, string helpName, int least, int most, string meaning) => new(name)
    {
        Description = meaning,
        HelpName = helpName,
        CustomParser = result => Parse(result, result.Tokens[0], least, most),
    };

    /// <summary>One value of an option, or null after adding the error.</summary>
    public static int? Parse(ArgumentResult result, Token token, int least, int most)
    {
        if (int.TryParse(token.Value, out int number) && number >= least && number <= most)
        {
            return number;
        }

        string name = ((OptionResult)result.Parent!).Option.Name;
        result.AddError($"{name} takes a number from {least} to {most}, not '{token.Value}'.");
        return null;
    }

    /// <summary>Says what a dump lacks.</summary>
    public static void TellWarnings(this Terminal terminal, DspDump dump)
    {
        foreach (string warning in dump.Warnings)
        {
            terminal.Tell($"the dump is incomplete: {warning}");
        }
    }
}
