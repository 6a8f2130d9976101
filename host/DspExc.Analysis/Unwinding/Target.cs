using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Modules;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Unwinding;

/// <summary>The DSP as one context saw it: its captured memory, then the registered regions, then the ELF.</summary>
internal sealed class Target(ThreadContext context, IReadOnlyList<MemoryRegion> regions, ISymbols? symbols)
    : ITargetMemory
{
    public ThreadContext Context => context;

    public ISymbols? Symbols => symbols;

    /// <summary>Whether it counts against an address that the symbols have no code there.</summary>
    public bool KnowsFirmware => symbols is { IncludesFirmware: true };

    /// <summary>Whether an RTOS's own routines can be told by their names, which a released image lacks.</summary>
    public bool KnowsNames => KnowsFirmware && SymbolParts.Of(symbols).Firmware is not IBareCode;

    /// <summary>All captured memory as one. Where the threads' copies differ, that of the primary crash wins.</summary>
    public static Target OfWhole(CrashData data, ISymbols? symbols) =>
        new(new ThreadContext { Memory = data.MergeMemory() }, [], symbols);

    /// <summary>The same, with more memory that counts after its own.</summary>
    public Target Including(SparseMemory more) => new(context, [.. regions, new MemoryRegion("", 0, 0, more)], symbols);

    public int Read(uint address, Span<byte> buffer)
    {
        int count = 0;
        for (int more; count < buffer.Length && address + count <= uint.MaxValue; count += more)
        {
            more = ReadAnyAlias(address + (uint)count, buffer[count..]);
            if (more == 0)
            {
                break;
            }
        }

        return count;
    }

    /// <summary>The address under which the ELF has this code; null when it is none of its code.</summary>
    public uint? InCode(uint address) => symbols is null ? null : CacheAlias.InCode(address, symbols);

    /// <summary>The first of these bytes that <paramref name="memory"/> holds and the ELF's code has otherwise.</summary>
    public uint? FirstChangedCode(ITargetMemory memory, uint start, int length)
    {
        Span<byte> captured = stackalloc byte[1];
        Span<byte> linked = stackalloc byte[1];
        for (uint address = start; address != start + (uint)length; address++)
        {
            if (InCode(address) is uint code && memory.Read(address, captured) == 1
                && symbols!.Image.Read(code, linked) == 1 && captured[0] != linked[0])
            {
                return address;
            }
        }

        return null;
    }

    /// <summary>
    /// The call of this size that returns to <paramref name="returnAddress"/>, if the ELF has one there.
    /// </summary>
    public Instruction? CallBefore(uint returnAddress, int size) =>
        InCode(returnAddress - 3) is uint site && InstructionDecoder.Decode(symbols!.Image, site) is { } call
            && call.CallSize == size ? call : null;

    /// <summary>The symbol that <paramref name="address"/> points into, as <c>name+0x10</c>.</summary>
    public string? NameOf(uint address) => symbols?.FindSymbol(address)?.Describe(address);

    /// <summary>
    /// What the code of a released image tells of the function that holds <paramref name="address"/>.
    /// </summary>
    public FoundFunction? FindBareFunction(uint address) =>
        symbols is IBareCode bare && InCode(address) is uint code ? bare.FindFunction(code) : null;

    /// <summary>Where the function that holds <paramref name="address"/> starts, under the same cache alias.</summary>
    public uint? FunctionStart(uint address) => InCode(address) is uint code
        ? address - code + (FindBareFunction(code)?.Start
            ?? (symbols!.FindSymbol(code) is { IsFunction: true } symbol ? symbol.Address : null))
        : null;

    private int ReadAnyAlias(uint address, Span<byte> buffer)
    {
        int count = ReadExact(address, ref buffer);
        foreach (uint region in count > 0 ? [] : CacheAlias.RegionsOf(address, symbols))
        {
            count = count > 0 ? count : ReadExact(CacheAlias.In(region, address), ref buffer);
        }

        return count;
    }

    /// <summary>Shortens the buffer to the gap, so that a later source cannot cover what this memory holds.</summary>
    private static int ReadOrShorten(SparseMemory memory, uint address, ref Span<byte> buffer)
    {
        int count = memory.Read(address, buffer);
        buffer = count > 0 ? buffer : buffer[..memory.CountMissing(address, buffer.Length)];
        return count;
    }

    private int ReadExact(uint address, ref Span<byte> buffer)
    {
        int count = ReadOrShorten(context.Memory, address, ref buffer);
        for (int index = 0; count == 0 && index < regions.Count; index++)
        {
            count = ReadOrShorten(regions[index].Memory, address, ref buffer);
        }

        return count > 0 || symbols is null ? count : symbols.Image.Read(address, buffer);
    }
}
