using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using DspExc.Formats.Window;
using Microsoft.Win32.SafeHandles;

namespace DspExc.Driver.Links;

/// <summary>The emulated board: a QEMU of its own, and the link to its window.</summary>
internal sealed class Emulator : IDspLink
{
    /// <summary>Where the DSP, and so QEMU's GDB stub, sees the window.</summary>
    public const uint WindowAddress = 0xF400_0000;

    /// <summary>Where the demo firmware looks for instructions at boot.</summary>
    public const uint BootWordsOffset = 0xFF000;

    private const int WindowSize = 1 << 20;
    private static readonly TimeSpan BootLimit = TimeSpan.FromSeconds(60);

    private readonly SafeFileHandle _windowFile;
    private readonly MmapLink _window;
    private GuestConsole? _console;
    private QemuProcess? _qemu;

    private Emulator(SafeFileHandle windowFile, string windowPath)
    {
        _windowFile = windowFile;
        WindowPath = windowPath;
        _window = MmapLink.Open(windowPath, 0, MmapAccess.Unlocked);
    }

    /// <summary>What a host in this or another process opens as an <c>mmap:</c> device.</summary>
    public string WindowPath { get; }

    /// <summary>The loopback port of the GDB stub, when one was asked for.</summary>
    public int GdbPort { get; private set; }

    public int ProcessId => Qemu.Id;

    private QemuProcess Qemu => _qemu ?? throw new ObjectDisposedException(nameof(Emulator));

    public static async Task<Emulator> StartAsync(EmulatorOptions options, CancellationToken cancellationToken)
    {
        Libc.RequireLinux("qemu");
        RequireXtensaElf(options.Elf);
        Emulator emulator = CreateWindow(options.WindowFile);
        try
        {
            await emulator.BootAsync(options, cancellationToken).ConfigureAwait(false);
            return emulator;
        }
        catch
        {
            await emulator.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <summary>Runs a command of QEMU's machine protocol, such as <c>stop</c> or <c>memsave</c>.</summary>
    public Task<JsonElement> ExecuteAsync(
        string command, JsonObject? arguments = null, CancellationToken cancellationToken = default) =>
        Qemu.ExecuteAsync(command, arguments, cancellationToken);

    public async ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken)
    {
        if (Qemu.HasExited)
        {
            throw await Qemu.ExitFailureAsync().ConfigureAwait(false);
        }

        await _window.ReadAsync(offset, words, cancellationToken).ConfigureAwait(false);
    }

    public ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken) =>
        _window.WriteAsync(offset, word, cancellationToken);

    public async ValueTask<bool> TryResetAsync(CancellationToken cancellationToken)
    {
        await ExecuteAsync("system_reset", null, cancellationToken).ConfigureAwait(false);
        return true;
    }

    public async ValueTask DisposeAsync()
    {
        if (Interlocked.Exchange(ref _qemu, null) is { } qemu)
        {
            await qemu.DisposeAsync().ConfigureAwait(false);
        }

        if (Interlocked.Exchange(ref _console, null) is { } console)
        {
            await console.DisposeAsync().ConfigureAwait(false);
        }

        await _window.DisposeAsync().ConfigureAwait(false);
        _windowFile.Dispose();
    }

    /// <summary>QEMU separates an option's parts with commas, and takes two for a real one.</summary>
    private static string EscapePath(string path) =>
        Path.GetFullPath(path).Replace(",", ",,", StringComparison.Ordinal);

    private static bool HasMagic(uint[] descriptor) =>
        MemoryMarshal.AsBytes(descriptor.AsSpan()).StartsWith(WindowLayout.Magic);

    private static void RequireXtensaElf(string path)
    {
        if (!File.Exists(path))
        {
            throw new DspLinkException(
                $"there is no firmware at {path}; check the path, or build it with './dev build'");
        }

        const int MachineOffset = 18, Xtensa = 94;
        Span<byte> header = stackalloc byte[20];
        using SafeFileHandle file = File.OpenHandle(path);
        if (RandomAccess.Read(file, header, 0) < header.Length || !header.StartsWith("\u007fELF"u8)
            || header[MachineOffset] != Xtensa)
        {
            throw new DspLinkException($"{path} is not an Xtensa ELF; name firmware built for the emulated board");
        }
    }

    private static Emulator CreateWindow(string? path)
    {
        SafeFileHandle file;
        if (path is null)
        {
            // A file with no name cannot be left behind, however this process ends.
            int descriptor = Libc.CreateMemoryFile("dspexc-window", Libc.MemoryFileCloseOnExec);
            file = descriptor >= 0
                ? new SafeFileHandle(descriptor, ownsHandle: true)
                : throw new DspLinkException($"cannot make the emulator's window: {Libc.LastError}; free some memory");
            path = $"/proc/{Environment.ProcessId}/fd/{descriptor}";
            RandomAccess.SetLength(file, WindowSize);
        }
        else
        {
            // Closed at once: .NET holds a shared lock on what it opens, which would refuse every host.
            using (file = File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite))
            {
                RandomAccess.SetLength(file, WindowSize);
            }
        }

        return new Emulator(file, path);
    }

    private async Task BootAsync(EmulatorOptions options, CancellationToken cancellationToken)
    {
        for (int i = 0; i < options.BootWords.Count; i++)
        {
            await WriteAsync(BootWordsOffset + (4 * (uint)i), options.BootWords[i], cancellationToken)
                .ConfigureAwait(false);
        }

        uint[] before = new uint[5];
        await _window.ReadAsync(WindowLayout.DescriptorOffset, before, cancellationToken).ConfigureAwait(false);
        _console = options.Semihosting ? new GuestConsole() : null;
        _qemu = await QemuProcess.StartAsync(options.Program, Arguments(options), _console).ConfigureAwait(false);
        if (options.Gdb)
        {
            GdbPort = await FindGdbPortAsync(cancellationToken).ConfigureAwait(false);
        }

        // A window that is kept holds the last run's descriptor until the boot number moves on.
        uint[] now = new uint[before.Length];
        long start = TimeProvider.System.GetTimestamp();
        while (options.WaitForBoot && (!HasMagic(now) || now.SequenceEqual(before)))
        {
            if (TimeProvider.System.GetElapsedTime(start) > BootLimit)
            {
                throw new DspLinkException(
                    $"{options.Elf} did not set up its window; check that it links the recorder");
            }

            await Task.Delay(2, cancellationToken).ConfigureAwait(false);
            await ReadAsync(WindowLayout.DescriptorOffset, now, cancellationToken).ConfigureAwait(false);
        }

        // Every emulated core runs the firmware, so a surplus one would share another's record.
        if ((byte)now[2] is > 0 and byte cores && cores < options.Cores)
        {
            throw new DspLinkException(
                $"{options.Elf} is built for fewer cores than the emulator's {options.Cores}; "
                + $"name it as 'qemu:{options.Elf}?cores={cores}'");
        }
    }

    private List<string> Arguments(EmulatorOptions options)
    {
        List<string> arguments =
        [
            "-M", "virt", "-cpu", options.Cpu, "-smp", options.Cores.ToString(CultureInfo.InvariantCulture),
            "-m", "576M", "-display", "none", "-nic", "none", "-monitor", "none",
            "-serial", _console is null ? "none" : $"file:{_console.Path}",
            "-kernel", Path.GetFullPath(options.Elf),
            "-object", $"memory-backend-file,id=win,share=on,mem-path={EscapePath(WindowPath)},size={WindowSize}",
            "-device", "nvme,serial=win,pmrdev=win,addr=1", "-device", "i6300esb,addr=2",
            .. options.ExtraArguments,
        ];
        if (options.NonVolatileFile is { } file)
        {
            arguments.AddRange(
                "-object", $"memory-backend-file,id=nv,share=on,mem-path={EscapePath(file)},size=1M",
                "-device", "nvme,serial=nv,pmrdev=nv,addr=3");
        }

        if (options.Semihosting)
        {
            arguments.Add("-semihosting");
        }

        if (options.Gdb)
        {
            arguments.AddRange(
                "-chardev", "socket,id=stub,host=127.0.0.1,port=0,server=on,wait=off,nodelay=on",
                "-gdb", "chardev:stub");
        }

        return arguments;
    }

    /// <summary>QEMU chose the port, and names it as in <c>disconnected:tcp:127.0.0.1:40123,server=on</c>.</summary>
    private async Task<int> FindGdbPortAsync(CancellationToken cancellationToken)
    {
        JsonElement devices = await ExecuteAsync("query-chardev", null, cancellationToken).ConfigureAwait(false);
        string address = devices.EnumerateArray().First(device => device.GetProperty("label").ValueEquals("stub"))
            .GetProperty("filename").GetString()!;
        return int.Parse(address.Split(',')[0].Split(':')[^1], CultureInfo.InvariantCulture);
    }
}
