using DspExc.Readers.Model;
using DspExc.Symbols;

namespace DspExc.Tests.Analysis;

/// <summary>
/// Symbols for functions that all look alike, for cases that the emulator cannot produce and for snapshots that must
/// not change with the demo firmware. A function's line is 10 plus the offset in it.
/// </summary>
internal sealed class TinyProgram : ISymbols
{
    public const uint Body = 3;

    private const uint Size = 0x40;

    private readonly string[] _names;
    private readonly byte[] _code;
    private readonly SparseMemory _image = new();

    public TinyProgram(uint start = 0x20000000, params string[] names)
    {
        Start = start;
        _names = names.Length > 0 ? names : [.. Enumerable.Range(0, 64).Select(index => $"f{index}")];
        _code = new byte[_names.Length * Size];
        _image.Add(start, _code);
        for (int function = 0; function < _names.Length; function++)
        {
            Put(AddressOf(function), 0x36, 0x81, 0x00); // entry a1, 64
            Put(AddressOf(function) + Body, 0x92, 0x23, 0x06); // l32i a9, a3, 24
            for (int size = 1; size <= 3; size++)
            {
                Put(ReturnAddress(function, size) - 3, (byte)(0xC0 + (size << 4)), 0x02, 0x00); // callxN a2
            }
        }
    }

    public uint Start { get; }

    public string SourceDirectory { get; init; } = "/build";

    public string Path => "firmware.elf";

    public string? BuildId => "3fa1c2d4e5f60718293a4b5c6d7e8f9012345678";

    public ITargetMemory Image => _image;

    public uint AddressOf(int function) => Start + ((uint)function * Size);

    /// <summary>The call12 is a function's last instruction, as a call that never returns can be.</summary>
    public uint ReturnAddress(int function, int size) => AddressOf(function) + 0x10 + (0x10 * (uint)size);

    public void Put(uint address, params byte[] bytes) => bytes.CopyTo(_code, (int)(address - Start));

    public bool IsCode(uint address) => address - Start < _code.Length;

    public Symbol? FindSymbol(uint address) =>
        IsCode(address) ? new Symbol(_names[(address - Start) / Size], address - (address % Size), Size, true) : null;

    public uint? FindAddress(string name) => null;

    public SectionData? FindSection(string name) => null;

    public IReadOnlyList<SourceLocation> Locate(uint address) => FindSymbol(address) is Symbol symbol
        ? [.. symbol.Name.Split('/').Select(name => new SourceLocation(
            name, $"audio/{name}.c", 10 + (int)(address % Size), $"{SourceDirectory}/audio/{name}.c"))]
        : [];

    public IReadOnlyList<Variable> ReadVariables(
        FrameState frame, int inlineIndex, ITargetMemory memory, VariableRequest request) =>
    [
        Of("dev", frame.A[3], true),
        .. request.Locals ? new[] { Of("low", frame.A[4], false), Of("high", frame.A[11], false) } : [],
    ];

    private static Variable Of(string name, uint? value, bool isArgument) =>
        new(name, value is null ? null : $"0x{value:x}", isArgument, value is null ? "optimized out" : null);
}
