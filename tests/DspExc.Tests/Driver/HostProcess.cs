using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;

namespace DspExc.Tests.Driver;

/// <summary>A dspexc that runs beside the test, in a process that can be signalled.</summary>
internal sealed class HostProcess : IAsyncDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _output = [], _errors = [];

    public HostProcess(params string[] arguments)
        : this(new ProcessStartInfo(Dspexc.Executable, arguments))
    {
    }

    public HostProcess(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => Keep(_output, line.Data);
        _process.ErrorDataReceived += (_, line) => Keep(_errors, line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    public IReadOnlyCollection<string> Output => _output;

    public IReadOnlyCollection<string> Errors => _errors;

    /// <summary>The ids of the processes that it has started.</summary>
    public int[] Children() =>
    [
        .. Directory.GetDirectories("/proc").Select(Path.GetFileName)
            .Select(name => int.TryParse(name, out int id) ? id : 0)
            .Where(id => id != 0 && StatusOf(id, "PPid") == Id.ToString(CultureInfo.InvariantCulture)),
    ];

    /// <summary>A field of a process's status; null when the process is gone.</summary>
    public static string? StatusOf(int id, string field)
    {
        try
        {
            return File.ReadAllLines($"/proc/{id}/status").Select(line => line.Split(':', 2))
                .FirstOrDefault(parts => parts[0] == field)?[1].Trim();
        }
        catch (IOException)
        {
            return null;
        }
    }

    /// <summary>Waits for a condition that the host must live to bring about.</summary>
    public Task WaitUntilAsync(Func<bool> condition, string what) => Wait.UntilAsync(
        () =>
        {
            bool exited = _process.HasExited;
            bool holds = condition();
            Assert.IsTrue(holds || !exited, $"It ended before {what}: {string.Join('\n', _errors)}");
            return holds;
        },
        what);

    public Task WaitUntilWatchingAsync(uint boot) => WaitUntilAsync(
        () => _errors.Any(line => line.Contains($"watching boot {boot} ", StringComparison.Ordinal)),
        $"it watched boot {boot}");

    public async Task SignalAsync(string signal) =>
        (await Tool.RunAsync(
            "bash", "-c", "kill -s \"$0\" \"$1\"", signal, Id.ToString(CultureInfo.InvariantCulture))).Succeeded();

    public async Task<int> ExitAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(Wait.Limit);
        return _process.ExitCode;
    }

    /// <summary>SIGKILL, unless it has ended.</summary>
    public async ValueTask DisposeAsync()
    {
        _process.Kill();
        await _process.WaitForExitAsync();
        _process.Dispose();
    }

    private static void Keep(ConcurrentQueue<string> lines, string? line)
    {
        if (line is not null)
        {
            lines.Enqueue(line);
        }
    }
}
