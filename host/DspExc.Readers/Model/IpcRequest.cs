namespace DspExc.Readers.Model;

/// <summary>A message from the host to the DSP, decoded from its header. What it does not name is null.</summary>
/// <param name="Protocol">3 or 4, for IPC3 or IPC4.</param>
/// <param name="Primary">The header's first word.</param>
/// <param name="Extension">Its second, which only IPC4 has.</param>
/// <param name="Name">Its type, as Linux calls it.</param>
internal sealed record IpcRequest(int Protocol, uint Primary, uint? Extension, string Name)
{
    public uint? Module { get; init; }

    public uint? Instance { get; init; }

    public uint? Pipeline { get; init; }

    /// <summary>The state that a pipeline is to enter, such as RUNNING.</summary>
    public string? State { get; init; }

    /// <summary>All that it names, in words.</summary>
    public string? Operands { get; init; }

    public string Words => Extension is uint second ? $"0x{Primary:x8}|0x{second:x}" : $"0x{Primary:x8}";

    public override string ToString() => Operands is null ? Name : $"{Name}, {Operands}";
}
