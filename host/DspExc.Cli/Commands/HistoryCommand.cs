using System.CommandLine;
using System.Text;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Views;
using DspExc.Cli.Options;
using DspExc.Cli.Shell;
using DspExc.Driver.Storage;
using DspExc.Formats.Storage;

namespace DspExc.Cli.Commands;

internal static class HistoryCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "history",
            "List a DSP's boots, newest first, and how each ended.\n"
            + "Example: dspexc history --device 'qemu:out/demo.elf?nv=nv.bin'");
        var source = new StorageSource(command);
        var json = new Option<bool>("--json") { Description = "Print the boots as JSON" };
        var unreported = new Option<bool>("--unreported") { Description = "Only ended boots not yet reported" };
        var log = new Option<string>("--log")
        {
            Description = "Append the boots not yet reported to this file, and then mark them as reported",
            HelpName = "FILE",
        };
        var erase = new Option<bool>("--erase") { Description = "Erase the history, or set up memory that has none" };
        var resume = new Option<bool>("--resume")
        {
            Description = "Clear the count of crashes, and restart firmware that has halted at its reboot limit",
        };
        foreach (Option option in new Option[] { json, unreported, log, erase, resume })
        {
            command.Add(option);
        }

        command.SetAction(async (parsed, cancellationToken) =>
        {
            var findSymbols = source.Symbols(parsed, terminal);
            await source.RunAsync(parsed, [log, erase, resume], OnDeviceAsync, OnImage, cancellationToken);
            return ExitCode.Success;

            void OnImage(byte[] image, string name) => Print(
                BootRecord.FindAll(image) is [_, ..] boots ? boots : throw new DspExcException(
                    $"{name} holds no boot history; if it is the right memory, that is not formatted: "
                    + "set it up with 'dspexc history --device URI --erase'"),
                null);

            async Task OnDeviceAsync(DeviceStorage storage)
            {
                (_, uint? haltedAfter) = await storage.ReadRetainedAsync();
                List<BootRecord>? boots = await storage.ReadHistoryAsync();
                if (boots is not null && parsed.GetValue(log) is string path)
                {
                    await LogAsync(storage, boots.FindAll(IsUnreported), path);
                }

                if (boots is not null && parsed.GetValue(erase))
                {
                    await storage.FormatHistoryAsync();
                    boots = await storage.ReadHistoryAsync();
                }

                // Without a history there is still the halt to tell of, and to end.
                if (boots is not [_, ..] && haltedAfter is null && !parsed.GetValue(resume))
                {
                    throw new DspExcException(boots is null
                        ? "this DSP keeps no boot history; build it with DSPEXC_HISTORY, and give it memory for one"
                        : "the boot history's memory is not formatted; set it up by adding --erase");
                }

                Print(boots ?? [], haltedAfter);
                if (parsed.GetValue(resume))
                {
                    await storage.ResumeAsync();
                    terminal.Tell("the crash count is cleared" + (haltedAfter is null ? "" : "; the DSP restarts"));
                }
            }

            async Task LogAsync(DeviceStorage storage, List<BootRecord> boots, string path)
            {
                using var text = new StringWriter { NewLine = "\n" };
                BootViews.WriteText(
                    BootHistory.Explain(new(boots, null), findSymbols), new TextPage(text, false), details: true);
                source.Save(parsed, path, FileMode.Append, Encoding.UTF8.GetBytes(text.ToString()));
                foreach (BootRecord boot in boots)
                {
                    await storage.MarkReportedAsync(boot);
                }

                terminal.Tell($"boots logged to {path} and marked as reported: {boots.Count}");
            }

            void Print(List<BootRecord> boots, uint? haltedAfter)
            {
                BootHistory history = BootHistory.Explain(new(boots, haltedAfter), findSymbols);
                if (parsed.GetValue(unreported))
                {
                    history = history with { Boots = [.. history.Boots.Where(boot => IsUnreported(boot.Record))] };
                }

                terminal.Print(() => Write(history, parsed.GetValue(json), terminal));
            }
        });
        return command;
    }

    private static void Write(BootHistory history, bool asJson, Terminal terminal)
    {
        if (asJson)
        {
            JsonOutput.Write(terminal.Output, writer => BootViews.WriteJson(history, writer));
            return;
        }

        var page = new TextPage(terminal.Out, terminal.Colour);
        page.Line(history.Halt ?? Count(history), history.Halt is null ? Style.Bold : Style.Red);
        BootViews.WriteText(history, page, details: true);
    }

    private static bool IsUnreported(BootRecord boot) => boot is { Reported: false, End: not BootEnd.Running };

    private static string Count(BootHistory history) =>
        $"{history.Boots.Count} {(history.Boots.Count == 1 ? "boot" : "boots")}, "
        + $"{history.Boots.Count(boot => boot.Crash is not null)} ended by a crash";
}
