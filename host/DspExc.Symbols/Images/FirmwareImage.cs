using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Images;

/// <summary>What a released SOF file holds: a firmware (<c>.ri</c>), or a library of loadable modules.</summary>
/// <param name="Path">As it was given, with links not followed.</param>
internal sealed record FirmwareImage(string Path)
{
    /// <summary>As the kernel logs it: <c>2.11.1.1</c> with IPC4, <c>2:2:0-57864</c> with IPC3.</summary>
    public string? Version { get; init; }

    /// <summary>Only an IPC3 firmware has one.</summary>
    public Ipc3Version? Ipc3Version { get; init; }

    /// <summary>
    /// Such as <c>mtl</c> or <c>adl-n</c>. The file does not hold it, so it mostly comes from the path.
    /// </summary>
    public string? Platform { get; init; }

    public CoreFamily? Family { get; init; }

    public IReadOnlyList<ImageSegment> Segments { get; init; } = [];

    public IReadOnlyList<EmbeddedModule> Modules { get; init; } = [];

    public bool IsLibrary => Segments.Count == 0;

    /// <summary>Whether it is the version that a log gives; null when either is missing.</summary>
    public bool? HasVersion(string? logged) => logged is null || Version is null
        ? null
        : Version.Equals(logged, StringComparison.OrdinalIgnoreCase)
            || Version.StartsWith($"{logged}.", StringComparison.Ordinal)
            || Version.StartsWith($"{logged}-", StringComparison.Ordinal);
}

/// <param name="Address">Where it is loaded.</param>
/// <param name="Bytes">Its contents.</param>
/// <param name="IsCode">Otherwise it holds constants and the first values of variables, with no telling which.</param>
internal sealed record ImageSegment(uint Address, ReadOnlyMemory<byte> Bytes, bool IsCode)
{
    public bool Contains(uint address) => address - Address < (uint)Bytes.Length;
}

/// <param name="Names">The modules that it implements, such as MIXIN and MIXOUT.</param>
/// <param name="Elf">A relocatable ELF file. Padding may follow it.</param>
internal sealed record EmbeddedModule(IReadOnlyList<string> Names, ReadOnlyMemory<byte> Elf);
