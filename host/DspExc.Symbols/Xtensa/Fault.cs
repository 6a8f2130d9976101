namespace DspExc.Symbols.Xtensa;

/// <summary>An exception that the instruction at <paramref name="Pc"/> is said to have raised.</summary>
/// <param name="Pc">
/// For a double exception, DEPC: EPC1 then names an instruction that only needed a register window.
/// </param>
/// <param name="Cause">EXCCAUSE.</param>
/// <param name="Address">EXCVADDR.</param>
/// <param name="Register">The value of a0 to a15, where it is known.</param>
internal sealed record Fault(uint Pc, uint Cause, uint? Address = null, Func<int, uint?>? Register = null)
{
    /// <summary>An address below this is taken for a null pointer plus the offset of a field or element.</summary>
    public const uint NullPage = 0x1000;

    /// <summary>Whether an access that needs an excuse to be the culprit at least leads to the address.</summary>
    public bool MayComeFrom(MemoryAccess access) => Address is not uint address
        || (Register?.Invoke(access.Base) is uint value
            ? value + (uint)access.Offset == address
            : address >= NullPage || address == access.Offset);
}
