using System.CommandLine;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Views;
using DspExc.Cli.Options;
using DspExc.Cli.Shell;
using DspExc.Driver.Storage;
using DspExc.Formats.Storage;

namespace DspExc.Cli.Commands;

internal static class BlackboxCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "blackbox",
            "Show, extract or erase the dumps that a DSP keeps across a loss of power.\n"
            + "Example: dspexc blackbox flash.bin -o crash.dspdump");
        var source = new StorageSource(command);
        var json = new Option<bool>("--json") { Description = "Print the contents as JSON" };
        var output = new Option<string>("--out", "-o") { Description = "Extract a .dspdump", HelpName = "FILE" };
        Option<int?> number = DeviceOptions.Number(
            "--number", "N", 1, int.MaxValue, "Which dump to extract [default: 1, the primary failure]");
        var blocks = new Option<bool>("--blocks") { Description = "List every write block with its headers" };
        var raw = new Option<string>("--raw")
        {
            Description = "Save the blocks in use as they are, headers and damage included",
            HelpName = "FILE",
        };
        var erase = new Option<bool>("--erase") { Description = "Erase every dump, after any files have been saved" };
        foreach (Option option in new Option[] { json, output, number, blocks, raw, erase })
        {
            command.Add(option);
        }

        command.SetAction(async (parsed, cancellationToken) =>
        {
            if (parsed.GetValue(number) is not null && parsed.GetValue(output) is null)
            {
                throw new UsageException("--number needs -o FILE. See 'dspexc blackbox --help'.");
            }

            var findSymbols = source.Symbols(parsed, terminal);
            await source.RunAsync(parsed, [erase], OnDeviceAsync, OnImage, cancellationToken);
            return ExitCode.Success;

            void OnImage(byte[] image, string name) => Use(
                StoredState.FromImage(image),
                $"{name} has no header of a write block: the blackbox is empty, or this is other memory");

            async Task OnDeviceAsync(DeviceStorage storage)
            {
                Use(await storage.ReadAllAsync(),
                    "this DSP has no blackbox; build it with DSPEXC_BLACKBOX, and give it memory for one");
                if (parsed.GetValue(erase))
                {
                    await storage.EraseBlackboxAsync();
                    terminal.Tell("the blackbox is erased");
                }
            }

            void Use(StoredState state, string whyNone)
            {
                Blackbox box = state.Blackbox ?? throw new DspExcException(whyNone);
                if (parsed.GetValue(raw) is string rawPath)
                {
                    Save(rawPath, box.Raw.Span);
                }

                if (parsed.GetValue(output) is string path)
                {
                    Save(path, Extract(state, parsed.GetValue(number) ?? 1));
                }

                var view = new BlackboxView(new BlackboxReport(box, findSymbols), parsed.GetValue(blocks));
                if (parsed.GetValue(json))
                {
                    terminal.Print(() => JsonOutput.Write(terminal.Output, view.WriteJson));
                }
                else
                {
                    terminal.Print(() => view.WriteText(new TextPage(terminal.Out, terminal.Colour)));
                }
            }

            void Save(string path, ReadOnlySpan<byte> content)
            {
                source.Save(parsed, path, FileMode.Create, content);
                terminal.Tell($"saved {path}");
            }
        });
        return command;
    }

    private static byte[] Extract(StoredState state, int number)
    {
        List<Survivor> dumps = state.Survivors().FindAll(survivor => survivor.Dump is not null);
        return number <= dumps.Count ? state.ToDump(dumps[number - 1]) : throw new DspExcException(
            $"there is no dump {number}, as the blackbox holds {dumps.Count}; --raw saves whatever is in it");
    }
}
