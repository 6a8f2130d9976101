using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using DspExc.Cli.Options;
using DspExc.Cli.Shell;
using DspExc.Cli.Watch;
using DspExc.Driver;
using DspExc.Driver.Links;

namespace DspExc.Cli.Commands;

internal static class WatchCommand
{
    public static Command Create(Terminal terminal)
    {
        var defaults = new DspDriverOptions();
        Option<string> device = DeviceOptions.Device(), directory = DeviceOptions.Out();
        var onDump = new Option<string>("--on-dump")
        {
            Description = "Run this program, without a shell, with each dump's path as its one argument",
            HelpName = "PROGRAM",
        };
        var maxDisk = new Option<long?>("--max-disk")
        {
            Description = "Delete older dumps beyond this size, such as 200M, but keep the first of the series",
            HelpName = "SIZE",
            CustomParser = ParseSize,
        };
        Option<int?> maxRestarts = DeviceOptions.Number(
            "--max-restarts", "N", 0, int.MaxValue,
            $"Give up after this many restarts in a row [default: {defaults.MaxRestarts}]");
        Option<int?> pause = DeviceOptions.Number(
            "--restart-pause", "MS", 0, 30_000,
            $"The pause between restarts, doubled each time [default: {defaults.RestartPause.TotalMilliseconds}]");
        Option<int?> timeout = DeviceOptions.Number(
            "--timeout", "MS", 1, 3_600_000,
            $"How long a heartbeat may pause [default: {defaults.Timeout.TotalMilliseconds}]");
        Option<int?> silence = DeviceOptions.Number(
            "--silence-timeout", "MS", 100, 86_400_000,
            $"How long a core may show no sign of life [default: {defaults.SilenceTimeout.TotalMilliseconds}]");
        Option<int?> count = DeviceOptions.Number("--count", "N", 1, int.MaxValue, "Stop after this many dumps");
        Option<bool> pollState = DeviceOptions.PollState();
        var command = new Command(
            "watch",
            "Drain a DSP's logs, save each crash or hang, and restart the DSP.\n"
            + "Example: dspexc watch --device qemu:out/demo.elf --out dumps")
        {
            device, directory, onDump, maxDisk, maxRestarts, pause, timeout, silence, count, pollState,
        };
        var symbols = new SymbolOptions(command);

        command.SetAction(async (parsed, cancellationToken) =>
        {
            string uri = parsed.GetRequiredValue(device);
            string? emulatedElf = uri.Split(':', 2) is ["qemu", string board] ? EmulatorOptions.Parse(board).Elf : null;
            var output = new WatchOutput(terminal);
            var watcher = new Watcher(output, buildId => symbols.Find(parsed, buildId, emulatedElf))
            {
                OnDump = parsed.GetValue(onDump) is { } program ? DumpProgram.Find(program) : null,
                Search = symbols.Search(parsed),
                Count = parsed.GetValue(count),
            };

            // A wrong --elf shows now, rather than at a crash that may be weeks away.
            symbols.Find(parsed, buildId: null);
            var options = new DspDriverOptions
            {
                DumpDirectory = parsed.GetRequiredValue(directory),
                MaxDiskBytes = parsed.GetValue(maxDisk),
                MaxRestarts = parsed.GetValue(maxRestarts) ?? defaults.MaxRestarts,
                RestartPause = Milliseconds(pause) ?? defaults.RestartPause,
                Timeout = Milliseconds(timeout) ?? defaults.Timeout,
                SilenceTimeout = Milliseconds(silence) ?? defaults.SilenceTimeout,
                FinishOnRecordState = parsed.GetValue(pollState),
            };

            using var interruption = new Interruption(cancellationToken);
            try
            {
                await watcher.RunAsync(uri, options, interruption.Token);
            }
            finally
            {
                await output.FinishAsync(interruption.Token);
            }

            return ExitCode.Success;

            TimeSpan? Milliseconds(Option<int?> option) =>
                parsed.GetValue(option) is { } value ? TimeSpan.FromMilliseconds(value) : null;
        });
        return command;
    }

    private static long? ParseSize(ArgumentResult result)
    {
        string text = result.Tokens[0].Value;
        int digits = text.TakeWhile(char.IsAsciiDigit).Count();
        int? shift = text[digits..].Trim().ToUpperInvariant() switch
        {
            "" or "B" => 0,
            "K" or "KB" or "KIB" => 10,
            "M" or "MB" or "MIB" => 20,
            "G" or "GB" or "GIB" => 30,
            _ => null,
        };
        if (long.TryParse(text[..digits], CultureInfo.InvariantCulture, out long number)
            && number <= long.MaxValue >> shift)
        {
            return number << shift;
        }

        result.AddError($"--max-disk takes a size such as 500K, 200M or 2G, not '{text}'.");
        return null;
    }
}
