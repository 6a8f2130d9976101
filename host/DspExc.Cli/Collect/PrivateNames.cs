using System.Text.RegularExpressions;
using DspExc.Readers.Model;

namespace DspExc.Cli.Collect;

/// <summary>Takes the names of the machine and of its users out of text.</summary>
internal sealed partial class PrivateNames
{
    private const int FirstPerson = 1000, Nobody = 65534;

    /// <summary>Such a name tells nothing of its owner, and the log would be misread without the word.</summary>
    private static readonly string[] DriversWords =
    [
        "amd", "audio", "avs", "boot", "core", "debug", "dsp", "dump", "error", "firmware", "hda", "intel", "ipc",
        "kernel", "lib", "linux", "out", "panic", "pci", "rom", "snd", "sof", "stack", "trace", "zephyr",
    ];

    private readonly List<(string Name, string Mark)> _names;

    public PrivateNames(MachineTree machine)
    {
        IEnumerable<string> hosts = ((string[])["/proc/sys/kernel/hostname", "/etc/hostname"])
            .Select(machine.ReadText).OfType<string>().SelectMany(host => new[] { host, host.Split('.')[0] });
        IEnumerable<string> users = (machine.ReadText("/etc/passwd") ?? "").Split('\n').Select(line => line.Split(':'))
            .Where(user => user.Length > 4 && int.TryParse(user[2], out int id) && id is >= FirstPerson and not Nobody)
            .SelectMany(user => new[] { user[0], user[4].Split(',')[0] })
            .Concat(machine.List("/home", "*").Select(home => home["/home/".Length..]));
        _names =
        [
            .. hosts.Select(host => (Name: host, "HOST")).Concat(users.Select(user => (Name: user, "USER")))
                .Where(each => IsTelling(each.Name.ToLowerInvariant())).OrderByDescending(each => each.Name.Length),
        ];
    }

    public string Remove(string text)
    {
        foreach ((string name, string mark) in _names.Where(each => text.Contains(each.Name, IgnoringCase)))
        {
            text = Regex.Replace(
                text, $"(?<![A-Za-z0-9]){Regex.Escape(name)}(?![A-Za-z0-9])", mark, RegexOptions.IgnoreCase);
        }

        return Home().Replace(text, "/home/USER");
    }

    private static StringComparison IgnoringCase => StringComparison.OrdinalIgnoreCase;

    private static bool IsTelling(string name) =>
        name.Length > 2 && !DriversWords.Contains(name) && SofPlatforms.Of(name) is null;

    [GeneratedRegex(@"/home/[^/\s]+")]
    private static partial Regex Home();
}
