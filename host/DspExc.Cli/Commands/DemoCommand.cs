using System.CommandLine;
using DspExc.Analysis.Views;
using DspExc.Cli.Demo;
using DspExc.Cli.Options;
using DspExc.Cli.Shell;
using DspExc.Readers.Recorder;

namespace DspExc.Cli.Commands;

internal static class DemoCommand
{
    private const int DefaultCore = 2;

    public static Command Create(Terminal terminal)
    {
        var name = new Argument<string>("SCENARIO")
        {
            Description = "What goes wrong; see --list",
            DefaultValueFactory = _ => DemoScenario.All[0].Name,
        };
        Option<int?> core = DeviceOptions.Number("--core", "N", 0, 3, $"The core that fails [default: {DefaultCore}]");
        Option<string> directory = DeviceOptions.Out();
        var list = new Option<bool>("--list") { Description = "List the scenarios" };
        var link = new Option<string>("--link")
        {
            Description = "How the driver reaches the DSP: its mapped window, or QEMU's GDB stub",
            DefaultValueFactory = _ => "mmap",
        };
        link.AcceptOnlyFromAmong("mmap", "gdb");
        Option<bool> pollState = DeviceOptions.PollState();
        var command = new Command(
            "demo",
            "Crash an emulated four-core DSP, save its dump and explain it.\nExample: dspexc demo hang --core 1")
        {
            name, core, directory, list, link, pollState,
        };
        var report = new ReportOptions(command);

        command.SetAction(async (parsed, cancellationToken) =>
        {
            if (parsed.GetValue(list))
            {
                List(terminal, parsed.GetValue<bool>("--json"));
                return ExitCode.Success;
            }

            DemoScenario scenario = DemoScenario.Named(parsed.GetRequiredValue(name));
            if (!OperatingSystem.IsLinux())
            {
                throw new DspExcException("demo needs 64-bit Linux for its emulated board; run it there");
            }

            string elf = report.Symbols.FirstElf(parsed) ?? FindFirmware();
            var run = new DemoRun(
                new(elf) { Gdb = parsed.GetValue(link) == "gdb" },
                parsed.GetValue(core) ?? DefaultCore,
                new()
                {
                    DumpDirectory = parsed.GetRequiredValue(directory),
                    FinishOnRecordState = parsed.GetValue(pollState),
                });

            string dump;
            using (var interruption = new Interruption(cancellationToken))
            {
                dump = await scenario.RunAsync(run, interruption.Token);
            }

            int exitCode = report.Print(DumpReader.Read(File.ReadAllBytes(dump)), parsed, terminal, defaultElf: elf);
            terminal.Out.Flush();
            terminal.Tell($"saved {dump}");
            return exitCode;
        });
        return command;
    }

    private static void List(Terminal terminal, bool asJson)
    {
        if (asJson)
        {
            JsonOutput.Write(terminal.Output, json => json.WriteObjects("scenarios", DemoScenario.All, row =>
            {
                json.WriteString("name", row.Name);
                json.WriteString("description", row.Description);
            }));
            return;
        }

        foreach (DemoScenario row in DemoScenario.All)
        {
            terminal.Out.WriteLine($"{row.Name,-18}{row.Description}");
        }
    }

    /// <summary>
    /// Beside the executable, as in out/ and in the packed tool; else where a checkout above it builds it.
    /// </summary>
    private static string FindFirmware()
    {
        var candidates = new List<string> { Path.Join(AppContext.BaseDirectory, "demo.elf") };
        for (DirectoryInfo? above = new(AppContext.BaseDirectory); above is not null; above = above.Parent)
        {
            if (File.Exists(Path.Join(above.FullName, "DspExc.sln")))
            {
                candidates.Add(Path.Join(above.FullName, "out", "fw", "demo", "demo.elf"));
            }
        }

        return candidates.Find(File.Exists) ?? throw new DspExcException(
            "demo.elf is not beside dspexc; copy it there, or name it with --elf");
    }
}
