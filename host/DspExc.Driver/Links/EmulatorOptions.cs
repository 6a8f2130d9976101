using System.Globalization;

namespace DspExc.Driver.Links;

/// <param name="Elf">Firmware for the board in qemu-xtensa/, or with its window in RAM.</param>
internal sealed record EmulatorOptions(string Elf)
{
    /// <summary>The QEMU to run, in place of the one that DSPEXC_QEMU or the PATH gives.</summary>
    public string? Program { get; init; }

    /// <summary>By default 4, or for a window in RAM as many as the firmware has.</summary>
    public int? Cores { get; init; }

    /// <summary>By default de233_fpu, or for a window in RAM the core that the ELF names.</summary>
    public string? Cpu { get; init; }

    /// <summary>Starts QEMU's GDB stub on a free port of the loopback interface.</summary>
    public bool Gdb { get; init; }

    /// <summary>Serves the firmware's <c>simcall</c>: a console, but also this user's files.</summary>
    public bool Semihosting { get; init; }

    /// <summary>A file to hold the window, which is kept. By default the window is in memory and has no name.</summary>
    public string? WindowFile { get; init; }

    /// <summary>A file that stands for non-volatile memory, in PCI slot 3. It is created when missing.</summary>
    public string? NonVolatileFile { get; init; }

    /// <summary>Words to put in the window, at <see cref="Emulator.BootWordsOffset"/>, before the first boot.</summary>
    public IReadOnlyList<uint> BootWords { get; init; } = [];

    public IReadOnlyList<string> ExtraArguments { get; init; } = [];

    /// <summary>Whether starting lasts until the firmware has written its descriptor.</summary>
    public bool WaitForBoot { get; init; } = true;

    /// <summary>
    /// Reads what follows <c>qemu:</c>, as in <c>demo.elf?cores=2&amp;cpu=dc233c&amp;nv=flash.bin</c>.
    /// </summary>
    public static EmulatorOptions Parse(string device)
    {
        string[] parts = File.Exists(device) ? [device] : device.Split('?', 2);
        var options = new EmulatorOptions(parts[0]);
        foreach (string setting in parts.Skip(1).SelectMany(settings => settings.Split('&')))
        {
            options = setting.Split('=', 2) switch
            {
                ["cores", [>= '1' and <= '8'] n] => options with { Cores = int.Parse(n, CultureInfo.InvariantCulture) },
                ["cpu", [_, ..] cpu] => options with { Cpu = cpu },
                ["nv", [_, ..] file] => options with { NonVolatileFile = file },
                ["semihosting", ("0" or "1") and var on] => options with { Semihosting = on == "1" },
                _ => throw new DspLinkException(
                    $"'{setting}' is not a setting of qemu:; write cores=1 to 8, cpu=NAME, nv=FILE or semihosting=1"),
            };
        }

        return options;
    }
}
