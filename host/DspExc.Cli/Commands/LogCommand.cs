using System.CommandLine;
using System.Globalization;
using DspExc.Cli.Logs;
using DspExc.Cli.Options;
using DspExc.Cli.Shell;
using DspExc.Driver;
using DspExc.Readers.Logs;

namespace DspExc.Cli.Commands;

internal static class LogCommand
{
    private const string Description = """
        Decode log entries from a dump, a device, a raw stream or SOF's traces.
        Example: dspexc log crash.dspdump --elf firmware.elf --level warning
        """;

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string?>("FILE")
        {
            Description = "The input; - is standard input",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var input = new Option<string>("-i")
        {
            Description = "Another way to give FILE, as in sof-logger",
            HelpName = "FILE",
        };
        var device = new Option<string>("--device")
        {
            Description = $"Follow a device until Ctrl-C: {DspLink.Forms}",
            HelpName = "URI",
        };
        var dictionaries = new Option<string[]>("--dictionary", "-l")
        {
            Description = "SOF's .ldc file, or a cAVS CSV; repeat it as FILE:N for the CSV of library N",
            HelpName = "FILE",
        };
        var cores = new Option<int[]>("--core")
        {
            Description = "Only this core; may be repeated",
            HelpName = "N",
            CustomParser = result => [.. result.Tokens.Select(token => DeviceOptions.Parse(result, token, 0, 7) ?? 0)],
        };
        var level = new Option<string>("--level") { Description = "Only this level and the more serious ones" };
        level.AcceptOnlyFromAmong("error", "warning", "info", "debug");
        var components = new Option<string[]>("--component")
        {
            Description = "Only this component, such as eq_fir or eq_fir.3; may be repeated",
            HelpName = "NAME",
        };
        var clock = new Option<string>("--clock", "-c")
        {
            Description = "The timestamps' rate in MHz, for an input that does not say",
            HelpName = "MHZ",
        };
        var command = new Command("log", Description)
        {
            file, input, device, dictionaries, cores, level, components, clock,
        };
        var symbols = new SymbolOptions(command);
        command.SetAction(async (parsed, cancellationToken) =>
        {
            (string? path, string? uri) = (parsed.GetValue(file) ?? parsed.GetValue(input), parsed.GetValue(device));
            string[] dictionaryPaths = parsed.GetValue(dictionaries) ?? [];
            if (new[] { parsed.GetValue(file), parsed.GetValue(input), uri }.Count(given => given is not null) != 1)
            {
                throw new UsageException("give one input: a file, - for standard input, or --device URI");
            }

            if (uri is not null && dictionaryPaths.Length > 0)
            {
                throw new UsageException("a device's log takes its text from the ELF; give --elf, not --dictionary");
            }

            var filter = new LogFilter(
                parsed.GetValue(cores) ?? [],
                Enum.Parse<LogLevel>(parsed.GetValue(level) ?? "debug", ignoreCase: true),
                parsed.GetValue(components) ?? []);
            var session = new LogSession(
                terminal, filter, ParseClock(parsed.GetValue(clock)), (build, elf) => symbols.Find(parsed, build, elf))
            {
                Force = parsed.GetValue(symbols.Force),
            };
            await (uri is null
                ? session.ReadAsync(path!, dictionaryPaths, cancellationToken)
                : session.FollowAsync(uri, cancellationToken));
            return ExitCode.Success;
        });
        return command;
    }

    private static ulong? ParseClock(string? text) => text switch
    {
        null => null,
        _ when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double megahertz)
            && megahertz is >= 1e-6 and <= 1e5 => (ulong)Math.Round(megahertz * 1e6),
        _ => throw new UsageException($"'{text}' is not a clock rate; give it in MHz, as in --clock 19.2"),
    };
}
