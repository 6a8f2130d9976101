using DspExc.Readers.Text;

namespace DspExc.Readers.EspIdf;

/// <summary>The task watchdog's two lists: the tasks that were late, and what each core was running.</summary>
internal sealed class EspWatchdog
{
    private const int MaxLateTasks = 16;

    private readonly List<(string? Name, int? Core)> _late = [];
    private readonly string?[] _running = new string?[2];

    /// <summary>Otherwise the firmware runs on.</summary>
    public bool Aborts { get; set; }

    /// <summary>Of the first late task that is tied to a core.</summary>
    public int? LateCore => _late.Find(task => task.Core is not null).Core;

    public bool IsLate(int? core) => _late.Exists(task => task.Core == core);

    public string? RunningOn(int? core) => core is int index ? _running[index] : null;

    /// <summary>Reads <c>- NAME (CPU 0)</c> or <c>CPU 0: NAME</c>, from the word CPU.</summary>
    public bool ReadTask(ref Cursor at)
    {
        ReadOnlySpan<char> before = at.Before;
        if (!at.Take("CPU") || at.TakeCore() is not int core)
        {
            return false;
        }

        if (at.Take(":"))
        {
            // Where line breaks were lost, the next message follows the name.
            int end = at.Rest.IndexOf(" E (");
            ReadOnlySpan<char> name = (end < 0 ? at.Rest : at.Rest[..end]).Trim(' ');
            _running[core] ??= name.Length is > 0 and <= EspMessages.MaxNameLength ? name.ToString() : null;
            return true;
        }

        bool isFree = at.Take("/1");
        if (!at.Take(")") || _late.Count == MaxLateTasks)
        {
            return false;
        }

        int dash = before.LastIndexOf("- ");
        _late.Add((dash < 0 ? null : before[(dash + 2)..].TrimEnd(" (").ToString(), isFree ? null : core));
        return true;
    }

    /// <summary>An idle task is late because of what runs instead. Any other is late for its own reason.</summary>
    public string? WarnOfBacktrace(int? core) =>
        RunningOn(core) is string running && _late.Count > 0 && !_late.Exists(task => task.Name == running
            || (task.Core == core && task.Name?.StartsWith("IDLE", StringComparison.Ordinal) != false))
            ? $"the backtrace is that of {running}, which was running, and not that of a late task"
            : null;

    public string Describe()
    {
        IEnumerable<string> late = _late.Select(task => (task.Name ?? "a task")
            + (task.Core is int core ? $" on core {core}" : ""));
        IEnumerable<string> busy = _late.Select(task => task.Core).Distinct()
            .Where(core => RunningOn(core) is string name && !_late.Contains((name, core)))
            .Select(core => $"; core {core} was running {RunningOn(core)}");
        return _late.Count == 0
            ? "the task watchdog expired"
            : $"the task watchdog was not reset by {string.Join(" and ", late)}{string.Concat(busy)}";
    }
}
