using DspExc.Formats.Storage;

namespace DspExc.Readers.Model;

/// <summary>A device's boots, newest first, and the number of crashes at which it has halted, if it has.</summary>
internal sealed record StoredBoots(IReadOnlyList<BootRecord> Boots, uint? HaltedAfter);
