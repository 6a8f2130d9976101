using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.Recognition;

/// <summary>Everything that one project writes about a crash, and how each form of it is found and read.</summary>
/// <param name="Description">Its forms, for the message that lists what can be read.</param>
internal sealed record CrashSource(string Description)
{
    public BinaryFormat[] Binaries { get; init; } = [];

    public LogFormat[] Logs { get; init; } = [];
}

/// <summary>A file that is read whole.</summary>
/// <param name="Recognises">Looks at the file's first bytes.</param>
/// <param name="Read">Gives null when the whole file shows that it is of another format after all.</param>
internal sealed record BinaryFormat(
    Func<ReadOnlySpan<byte>, bool> Recognises, Func<ReadOnlyMemory<byte>, CrashData?> Read)
{
    /// <summary>It has no magic number at its start, so it is tried after all formats that have one.</summary>
    public bool IsGuess { get; init; }
}
