using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Threading.Channels;

namespace DspExc.Driver.Links;

/// <summary>
/// A QEMU that cannot outlive this process, with its machine protocol (QMP) on standard input and output.
/// </summary>
internal sealed class QemuProcess : IAsyncDisposable
{
    private const string Program = "qemu-system-xtensa", ProgramVariable = "DSPEXC_QEMU";
    private static readonly TimeSpan ReplyLimit = TimeSpan.FromMinutes(1);

    private readonly Process _process;
    private readonly GuestConsole? _console;
    private readonly Channel<JsonElement> _replies = Channel.CreateUnbounded<JsonElement>();
    private readonly SemaphoreSlim _oneCommand = new(1);
    private readonly Task _output;
    private readonly Task<string?> _complaint;
    private int _commands;
    private int _exitStatus;

    private QemuProcess(Process process, GuestConsole? console)
    {
        _console = console;
        _process = process;
        _output = ReadRepliesAsync();
        _complaint = ReadComplaintAsync();
    }

    public int Id => _process.Id;

    public bool HasExited => _complaint.IsCompleted;

    public static async Task<QemuProcess> StartAsync(
        string? program, IEnumerable<string> arguments, GuestConsole? console)
    {
        string qemu = program ?? FindProgram();

        // setsid keeps Ctrl-C from ending QEMU under a capture; setpriv has the kernel end it if we are killed.
        string[] command =
        [
            .. ProgramPath.Find("setsid") is { } setsid ? [setsid] : Array.Empty<string>(),
            .. ProgramPath.Find("setpriv") is { } setpriv ? [setpriv, "--pdeathsig", "KILL"] : Array.Empty<string>(),
            qemu, "-qmp", "stdio", .. arguments,
        ];
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // That signal comes when the starting thread ends, so the thread lives as long as QEMU does.
        var started = new TaskCompletionSource<QemuProcess>(TaskCreationOptions.RunContinuationsAsynchronously);
        new Thread(() => Parent(start, console, started)) { IsBackground = true, Name = "QEMU's parent" }.Start();
        return await started.Task.ConfigureAwait(false);
    }

    /// <summary>Runs a QMP command and gives what it returns.</summary>
    public async Task<JsonElement> ExecuteAsync(
        string command, JsonObject? arguments, CancellationToken cancellationToken)
    {
        await _oneCommand.WaitAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            if (_commands == 0)
            {
                await ExchangeAsync("qmp_capabilities", null, cancellationToken).ConfigureAwait(false);
            }

            return await ExchangeAsync(command, arguments, cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            _oneCommand.Release();
        }
    }

    /// <summary>Why QEMU has ended, in its own words if it had any.</summary>
    public async Task<DspLinkException> ExitFailureAsync()
    {
        string? complaint = await _complaint.ConfigureAwait(false);
        string message = (complaint, _console) switch
        {
            (null, null) => "QEMU has ended; start it again",
            (null, _) => $"QEMU has ended with status {_exitStatus}, as it does when the firmware calls exit; "
                + "see the firmware's console for the reason",
            _ when complaint.Contains("CPU model", StringComparison.Ordinal) =>
                $"QEMU has ended ({complaint}); set cpu= to a name that '{Program} -cpu help' lists",
            _ => $"QEMU has ended ({complaint}); check that the firmware was built for the emulated board",
        };
        return new(message) { IsPermanent = true };
    }

    public async ValueTask DisposeAsync()
    {
        _process.Kill();

        // The complaint waits for the exit. A second wait could lose its wake-up: Process is not safe for two threads.
        await Task.WhenAll(_output, _complaint).ConfigureAwait(false);
        _process.StandardInput.BaseStream.Dispose();
        _process.StandardOutput.Dispose();
        _process.StandardError.Dispose();
        _process.Dispose();
        _oneCommand.Dispose();
    }

    private static string FindProgram() => Environment.GetEnvironmentVariable(ProgramVariable) is [_, ..] named
        ? ProgramPath.Find(named) ?? throw new DspLinkException(
            $"{ProgramVariable} names '{named}', which is not a program; set it to the path of a {Program}, or unset it")
        : ProgramPath.Find(Program) ?? throw new DspLinkException(
            $"{Program} is not on the PATH; install it (on Debian: apt-get install qemu-system-misc)");

    private static void Parent(ProcessStartInfo start, GuestConsole? console, TaskCompletionSource<QemuProcess> started)
    {
        try
        {
            var qemu = new QemuProcess(Process.Start(start)!, console);
            started.SetResult(qemu);
            Task.WaitAny(qemu._complaint);
        }
        catch (System.ComponentModel.Win32Exception failure)
        {
            started.SetException(new DspLinkException($"cannot start QEMU: {failure.Message}; reinstall it", failure));
        }
    }

    private async Task<JsonElement> ExchangeAsync(
        string command, JsonObject? arguments, CancellationToken cancellationToken)
    {
        int id = ++_commands;
        var request = new JsonObject { ["execute"] = command, ["arguments"] = arguments ?? [], ["id"] = id };
        try
        {
            await _process.StandardInput.WriteLineAsync(request.ToJsonString()).ConfigureAwait(false);
            JsonElement reply;
            do
            {
                // Replies to commands that were cancelled come first.
                reply = await _replies.Reader.ReadAsync(cancellationToken).AsTask()
                    .WaitAsync(ReplyLimit, cancellationToken).ConfigureAwait(false);
            }
            while (reply.GetProperty("id").GetInt32() != id);

            return reply.TryGetProperty("return", out JsonElement result)
                ? result
                : throw new DspLinkException(
                    $"QEMU refused {command}: {reply.GetProperty("error").GetProperty("desc")}");
        }
        catch (Exception failure) when (failure is IOException or ChannelClosedException)
        {
            throw await ExitFailureAsync().ConfigureAwait(false);
        }
        catch (TimeoutException failure)
        {
            throw new DspLinkException($"QEMU did not answer {command}; restart it", failure) { IsPermanent = true };
        }
    }

    private async Task ReadRepliesAsync()
    {
        while (await _process.StandardOutput.ReadLineAsync().ConfigureAwait(false) is { } line)
        {
            // The greeting and events have no id.
            if (line.Contains("\"id\"", StringComparison.Ordinal) && JsonElement.Parse(line) is var message
                && message.TryGetProperty("id", out _))
            {
                _replies.Writer.TryWrite(message);
            }
        }

        _replies.Writer.Complete();
    }

    private async Task<string?> ReadComplaintAsync()
    {
        string? last = null;
        while (await _process.StandardError.ReadLineAsync().ConfigureAwait(false) is { } line)
        {
            // The window's PCI device always warns about MSI-X, which this board lacks.
            if (line.Length > 0 && !line.Contains("MSI-X", StringComparison.Ordinal))
            {
                last = line.Replace(Program + ": ", "", StringComparison.Ordinal);
            }
        }

        await _process.WaitForExitAsync().ConfigureAwait(false);
        _exitStatus = _process.ExitCode;

        // The firmware's last words come before the news of its end.
        await (_console?.DrainAsync() ?? Task.CompletedTask).ConfigureAwait(false);
        return last;
    }
}
