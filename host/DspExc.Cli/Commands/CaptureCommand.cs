using System.CommandLine;
using DspExc.Cli.Options;
using DspExc.Cli.Shell;
using DspExc.Driver;
using DspExc.Driver.Storage;
using DspExc.Formats;

namespace DspExc.Cli.Commands;

internal static class CaptureCommand
{
    public static Command Create(Terminal terminal)
    {
        Option<string> device = DeviceOptions.Device(), directory = DeviceOptions.Out();
        var force = new Option<bool>("--force")
        {
            Description = "Make running cores send a snapshot, and hung cores record themselves",
        };
        var readOnly = new Option<bool>("--read-only")
        {
            Description = "Write nothing to the device, for when another driver owns it",
        };
        var command = new Command(
            "capture",
            "Save what a DSP holds now, and print the dump's path.\n"
            + "Example: dspexc capture --device qemu:out/demo.elf --out dumps --force")
        {
            device, directory, force, readOnly,
        };

        command.SetAction(async (parsed, cancellationToken) =>
        {
            DspCaptureMode mode = (parsed.GetValue(force), parsed.GetValue(readOnly)) switch
            {
                (true, true) =>
                    throw new UsageException("--force writes to the device, so it cannot go with --read-only"),
                (true, _) => DspCaptureMode.Force,
                (_, true) => DspCaptureMode.ReadOnly,
                _ => DspCaptureMode.AsItIs,
            };
            var options = new DspDriverOptions { DumpDirectory = parsed.GetRequiredValue(directory) };

            using var interruption = new Interruption(cancellationToken);
            await using IDspLink link = await DspLink.OpenAsync(
                parsed.GetRequiredValue(device), mode == DspCaptureMode.ReadOnly, interruption.Token);
            bool? halted = await StorageService.ShowsHaltAsync(link, interruption.Token);
            DspDump dump = await DspCapture.RunAsync(link, options, mode, interruption.Token);

            bool onlyHung = dump.Cores.Contains(DspCoreStatus.Hung) && !dump.Cores.Contains(DspCoreStatus.Crashed);
            string advice = mode == DspCaptureMode.AsItIs && onlyHung ? "; --force makes a hung core record itself"
                : halted is not null && !dump.Cores.Contains(DspCoreStatus.Crashed)
                    ? "; 'dspexc watch' saves any crash from an earlier boot"
                : "";
            terminal.Tell(halted == true
                ? "the firmware has halted at its reboot limit; 'dspexc watch' saves the crashes that led there"
                : dump + advice);
            terminal.TellWarnings(dump);
            terminal.Out.WriteLine(SafeText.Line(dump.Path));
            return ExitCode.Success;
        });
        return command;
    }
}
