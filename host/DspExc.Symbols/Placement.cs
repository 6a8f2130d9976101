namespace DspExc.Symbols;

/// <summary>Where a loader put an ELF.</summary>
/// <param name="Address">Of its first executable section.</param>
/// <param name="Size">The bytes from there that lie as they do in the ELF; null when only its code is known to.</param>
internal readonly record struct Placement(uint Address, uint? Size = null);
