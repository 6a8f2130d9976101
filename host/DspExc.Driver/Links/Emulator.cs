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

    private const int WindowSize = 1 << 20, RamSize = 576 << 20, BoardCores = 4;
    private const uint PciSpace = 0xF000_0000;
    private const string BoardCpu = "de233_fpu";
    private static readonly TimeSpan BootLimit = TimeSpan.FromSeconds(60);

    /// <summary>Shorter, because a wrong cpu= or cores= may show in no other way.</summary>
    private static readonly TimeSpan RamBootLimit = TimeSpan.FromSeconds(20);

    private readonly SafeFileHandle _windowFile;
    private readonly MmapLink _pciWindow;
    private RamWindow? _ramWindow;
    private GuestMemory? _memory;
    private GuestConsole? _console;
    private QemuProcess? _qemu;
    private int _firmwareCores;

    private Emulator(SafeFileHandle windowFile, string windowPath)
    {
        _windowFile = windowFile;
        WindowPath = windowPath;
        _pciWindow = MmapLink.Open(windowPath, 0, MmapAccess.Unlocked);
    }

    /// <summary>What a host in this or another process opens as an <c>mmap:</c> device: the PCI window.</summary>
    public string WindowPath { get; }

    /// <summary>The loopback port of the GDB stub, when one was asked for.</summary>
    public int GdbPort { get; private set; }

    public int ProcessId => Qemu.Id;

    private QemuProcess Qemu => _qemu ?? throw new ObjectDisposedException(nameof(Emulator));

    private IDspLink Window => _ramWindow ?? (IDspLink)_pciWindow;

    public static async Task<Emulator> StartAsync(EmulatorOptions options, CancellationToken cancellationToken)
    {
        Libc.RequireLinux("qemu");
        FirmwareImage image = FirmwareImage.Read(options.Elf);
        if (image.Window is not (< PciSpace and uint address))
        {
            return await StartAsync(options with { Cores = options.Cores ?? BoardCores }, null, cancellationToken)
                .ConfigureAwait(false);
        }

        RequireFit(options, image);
        options = options with { Cpu = options.Cpu ?? image.Cpu };
        Emulator emulator = await StartAsync(options with { Cores = options.Cores ?? 1 }, address, cancellationToken)
            .ConfigureAwait(false);
        if (options.Cores is not null || emulator._firmwareCores <= 1)
        {
            return emulator;
        }

        // One core does no firmware any harm, and has shown how many this one wants.
        await emulator.DisposeAsync().ConfigureAwait(false);
        return await StartAsync(options with { Cores = emulator._firmwareCores }, address, cancellationToken)
            .ConfigureAwait(false);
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

        await Window.ReadAsync(offset, words, cancellationToken).ConfigureAwait(false);
    }

    public ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken) =>
        Window.WriteAsync(offset, word, cancellationToken);

    public async ValueTask<bool> TryResetAsync(CancellationToken cancellationToken)
    {
        if (!await Window.TryResetAsync(cancellationToken).ConfigureAwait(false))
        {
            await ExecuteAsync("system_reset", null, cancellationToken).ConfigureAwait(false);
        }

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

        if (_ramWindow is not null)
        {
            await _ramWindow.DisposeAsync().ConfigureAwait(false);
        }

        await _pciWindow.DisposeAsync().ConfigureAwait(false);
        _memory?.Dispose();
        _windowFile.Dispose();
    }

    /// <summary>QEMU separates an option's parts with commas, and takes two for a real one.</summary>
    private static string EscapePath(string path) =>
        Path.GetFullPath(path).Replace(",", ",,", StringComparison.Ordinal);

    private static bool HasMagic(uint[] descriptor) =>
        MemoryMarshal.AsBytes(descriptor.AsSpan()).StartsWith(WindowLayout.Magic);

    /// <summary>Refuses at once what the ELF shows to be wrong: such firmware may never write a descriptor.</summary>
    private static void RequireFit(EmulatorOptions options, FirmwareImage image)
    {
        if (image.Window % 4 != 0 || image.Window > RamSize - WindowLayout.FwRegistersSize)
        {
            throw new DspLinkException(
                $"{options.Elf} has dspexc_window at 0x{image.Window:x8}, where the emulator cannot reach it; "
                + $"link it at a multiple of 4 in the first {RamSize >> 20} MiB, at its physical address");
        }

        if (image.Cpu is not null && options.Cpu is not null && options.Cpu != image.Cpu)
        {
            throw new DspLinkException(
                $"{options.Elf} is built for {image.Cpu}, not {options.Cpu}; set cpu={image.Cpu}, or leave it out");
        }

        if (image.Cores > 0 && image.Cores < options.Cores)
        {
            throw TooManyCores(options, (int)image.Cores);
        }
    }

    /// <summary>Every emulated core runs the firmware, so a surplus one would share another's record.</summary>
    private static DspLinkException TooManyCores(EmulatorOptions options, int cores) => new(
        $"{options.Elf} is built for fewer cores than the emulator's {options.Cores}; "
        + $"name it as 'qemu:{options.Elf}?cores={cores}'");

    private static async Task<Emulator> StartAsync(
        EmulatorOptions options, uint? ramAddress, CancellationToken cancellationToken)
    {
        Emulator emulator = CreateWindow(options.WindowFile);
        try
        {
            await emulator.BootAsync(options with { Cpu = options.Cpu ?? BoardCpu }, ramAddress, cancellationToken)
                .ConfigureAwait(false);
            return emulator;
        }
        catch
        {
            await emulator.DisposeAsync().ConfigureAwait(false);
            throw;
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

    private async Task BootAsync(EmulatorOptions options, uint? ramAddress, CancellationToken cancellationToken)
    {
        for (int i = 0; i < options.BootWords.Count; i++)
        {
            await WriteAsync(BootWordsOffset + (4 * (uint)i), options.BootWords[i], cancellationToken)
                .ConfigureAwait(false);
        }

        uint[] before = new uint[5];
        await Window.ReadAsync(WindowLayout.DescriptorOffset, before, cancellationToken).ConfigureAwait(false);
        _console = options.Semihosting ? new GuestConsole() : null;
        if (ramAddress is { } address)
        {
            _memory = new();
            _qemu = await _memory.ConnectAsync(StartQemuAsync).ConfigureAwait(false);
            _ramWindow = new(_qemu, _memory, address);
        }
        else
        {
            _qemu = await StartQemuAsync([]).ConfigureAwait(false);
        }

        if (options.Gdb)
        {
            GdbPort = await FindGdbPortAsync(cancellationToken).ConfigureAwait(false);
        }

        // A window that is kept holds the last run's descriptor until the boot number moves on.
        uint[] now = new uint[before.Length];
        long start = TimeProvider.System.GetTimestamp();
        while (options.WaitForBoot && (!HasMagic(now) || now.SequenceEqual(before)))
        {
            if (TimeProvider.System.GetElapsedTime(start) > (ramAddress is null ? BootLimit : RamBootLimit))
            {
                string check = ramAddress is null
                    ? "links the recorder"
                    : $"is built for cpu={options.Cpu} and cores={options.Cores}, and calls dspexc_init()";
                throw new DspLinkException($"{options.Elf} did not set up its window; check that it {check}");
            }

            await Task.Delay(2, cancellationToken).ConfigureAwait(false);
            await ReadAsync(WindowLayout.DescriptorOffset, now, cancellationToken).ConfigureAwait(false);
        }

        _firmwareCores = Math.Min((byte)now[2], (byte)WindowLayout.MaxCores);
        if (_firmwareCores > 0 && _firmwareCores < options.Cores)
        {
            throw TooManyCores(options, _firmwareCores);
        }

        Task<QemuProcess> StartQemuAsync(string[] more) =>
            QemuProcess.StartAsync(options.Program, [.. Arguments(options), .. more], _console);
    }

    private List<string> Arguments(EmulatorOptions options)
    {
        List<string> arguments =
        [
            "-M", "virt", "-cpu", $"{options.Cpu}", "-smp", $"{options.Cores}",
            "-m", $"{RamSize >> 20}M", "-display", "none", "-nic", "none", "-monitor", "none",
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
