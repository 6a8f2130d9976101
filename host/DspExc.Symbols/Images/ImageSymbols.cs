using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Images;

/// <summary>
/// A released SOF image in the place of an ELF. Its code is read when a function is first asked for, and a function's
/// evidence when that one is. Like an ELF it knows each address under one cache alias.
/// </summary>
internal sealed class ImageSymbols : ISymbols, IBareCode, ITargetMemory
{
    private readonly ImageSegment[] _code;
    private readonly Lazy<FunctionMap> _functions;
    private readonly Lazy<FunctionNamer> _namer;
    private readonly LookupCache<FunctionMap.Function, FoundFunction> _described;

    /// <param name="firmware">Not a library, whose modules are ELF files.</param>
    /// <param name="family">Outranks what the image tells.</param>
    public ImageSymbols(FirmwareImage firmware, CoreFamily? family = null)
    {
        if (firmware is { IsLibrary: true, Modules.Count: > 0 })
        {
            throw new DspExcException($"{firmware.Path} holds only modules; also give the firmware's .ri file");
        }

        Firmware = firmware;
        Family = family ?? firmware.Family;
        _code = [.. firmware.Segments.Where(segment => segment.IsCode)];
        _functions = new(() => new FunctionMap(_code, Family));
        _namer = new(() => new FunctionNamer(firmware, _functions.Value));
        _described = new(function => _namer.Value.Describe(function));
    }

    public FirmwareImage Firmware { get; }

    public CoreFamily? Family { get; }

    public string Path => Firmware.Path;

    public string? BuildId => null;

    /// <summary>
    /// Code and its literals. The data segment is left out, as its constants cannot be told from variables.
    /// </summary>
    public ITargetMemory Image => this;

    public IReadOnlyList<AddressRange> CodeRanges => field ??=
        [.. _code.Select(segment => new AddressRange(segment.Address, (long)segment.Address + segment.Bytes.Length))];

    /// <summary>The <c>.ldc</c> file that was found beside the image and fits it.</summary>
    public string? DictionaryPath => _namer.Value.DictionaryPath;

    /// <inheritdoc cref="ImageReader.Recognises"/>
    public static bool Recognises(ReadOnlySpan<byte> head) => ImageReader.Recognises(head);

    public static ImageSymbols Open(string path) => new(ImageReader.Open(path));

    public bool IsCode(uint address) => SegmentOf(address) is not null;

    public FoundFunction? FindFunction(uint address) =>
        IsCode(address) && _functions.Value.Find(address) is { } function ? _described[function] : null;

    public IEnumerable<FoundFunction> EnumerateFunctions() =>
        _functions.Value.Functions.Select(function => _described[function]);

    /// <summary>Only a function that has a name.</summary>
    public Symbol? FindSymbol(uint address) => FindFunction(address) is { Name: string name } function
        ? new Symbol(name, function.Start, function.Size, IsFunction: true)
        : null;

    /// <summary>Only of an exported symbol.</summary>
    public uint? FindAddress(string name) => _namer.Value.AddressOf(name);

    public SectionData? FindSection(string name) => null;

    public IReadOnlyList<SourceLocation> Locate(uint address) => FindFunction(address)?.Locations ?? [];

    public IReadOnlyList<Variable> ReadVariables(
        FrameState frame, int inlineIndex, ITargetMemory memory, VariableRequest request) => [];

    int ITargetMemory.Read(uint address, Span<byte> buffer)
    {
        int count = 0;
        while (count < buffer.Length && SegmentOf(address + (uint)count) is { } segment)
        {
            ReadOnlySpan<byte> rest = segment.Bytes.Span[(int)(address + (uint)count - segment.Address)..];
            int length = Math.Min(rest.Length, buffer.Length - count);
            rest[..length].CopyTo(buffer[count..]);
            count += length;
        }

        return count;
    }

    private ImageSegment? SegmentOf(uint address) => Array.Find(_code, segment => segment.Contains(address));
}
