namespace DspExc.Driver.Links;

/// <param name="Elf">Firmware for the board in qemu-xtensa/.</param>
internal sealed record EmulatorOptions(string Elf)
{
    public int Cores { get; init; } = 4;

    public string Cpu { get; init; } = "de233_fpu";

    /// <summary>Starts QEMU's GDB stub on a free port of the loopback interface.</summary>
    public bool Gdb { get; init; }

    /// <summary>A file to hold the window, which is kept. By default the window is in memory and has no name.</summary>
    public string? WindowFile { get; init; }

    /// <summary>Words to put in the window, at <see cref="Emulator.BootWordsOffset"/>, before the first boot.</summary>
    public IReadOnlyList<uint> BootWords { get; init; } = [];

    public IReadOnlyList<string> ExtraArguments { get; init; } = [];

    /// <summary>Whether starting lasts until the firmware has written its descriptor.</summary>
    public bool WaitForBoot { get; init; } = true;
}
