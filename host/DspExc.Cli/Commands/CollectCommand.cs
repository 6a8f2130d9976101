using System.CommandLine;
using DspExc.Cli.Collect;
using DspExc.Cli.Shell;
using DspExc.Formats;

namespace DspExc.Cli.Commands;

internal static class CollectCommand
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    public static Command Create(Terminal terminal)
    {
        var target = new Option<string>("--out", "-o")
        {
            Description = "The archive, or a directory for it; - is standard output",
            HelpName = "PATH",
            DefaultValueFactory = _ => ".",
        };
        var root = new Option<string>("--root")
        {
            Description = "Read a copy of a machine's files, and not this machine",
            HelpName = "DIR",
        };
        var command = new Command(
            "collect",
            "Save what Linux knows of its audio DSP into one archive, and print its path. It needs root.\n"
            + "Example: dspexc collect --out crash.tar.gz")
        {
            target, root,
        };
        command.SetAction(parsed => Run(parsed.GetValue(root), parsed.GetRequiredValue(target), terminal));
        return command;
    }

    private static int Run(string? root, string target, Terminal terminal)
    {
        if (root is "" || target is "")
        {
            throw new UsageException($"{(root is "" ? "--root" : "--out")} needs a path. See 'dspexc collect --help'.");
        }

        if (root is null ? !OperatingSystem.IsLinux() : !Directory.Exists(root))
        {
            throw new DspExcException(root is null
                ? "collect reads the files of Linux; run it there, or give a copy of them with --root"
                : $"{root}: no such directory; check the path");
        }

        DateTimeOffset now = DateTimeOffset.UtcNow;
        string name = $"dspexc-{now:yyyyMMdd'T'HHmmss.fff'Z'}";
        var collector = new Collector(new MachineTree(root ?? "/"), now);
        if (target == "-")
        {
            Gather(collector, terminal);
            collector.Write(terminal.Output, name);
            return ExitCode.Success;
        }

        // Reading a trace empties it, so a path that cannot be written must fail first.
        string path = ChoosePath(target, name);
        var file = new FileStream(path, FileMode.CreateNew, FileAccess.Write, FileShare.Read, bufferSize: 0);
        try
        {
            using (file)
            {
                Gather(collector, terminal);
                collector.Write(file, name);
                file.Flush(flushToDisk: true);
            }
        }
        catch
        {
            File.Delete(path);
            throw;
        }

        terminal.Out.WriteLine(SafeText.Line(path));
        return ExitCode.Success;
    }

    private static string ChoosePath(string target, string name)
    {
        if (File.Exists(target))
        {
            throw new DspExcException($"{target} exists, and may be the only copy of a crash; give another name");
        }

        if (Path.HasExtension(target) && !Directory.Exists(target))
        {
            return target;
        }

        _ = OperatingSystem.IsWindows()
            ? Directory.CreateDirectory(target)
            : Directory.CreateDirectory(target, OwnerOnly);
        return Path.Join(target == "." ? "" : target, name + ".tar.gz");
    }

    private static void Gather(Collector collector, Terminal terminal)
    {
        collector.Gather();
        collector.Manifest.Missed.ForEach(file => terminal.Tell($"not collected: {file.Path}: {file.Reason}"));
        terminal.Tell(collector.Saved.Any()
            ? $"collected {string.Join(", ", collector.Saved)}; "
                + $"firmware files hashed: {collector.Manifest.Firmware.Count}"
            : throw new DspExcException("there was nothing to save, for the reasons above"));
    }
}
