using DspExc.Driver;

namespace DspExc.Cli.Demo;

/// <summary>A window that is read-only in hardware, as two of Intel's are: writes succeed and do nothing.</summary>
/// <param name="link">The real window, which the caller owns.</param>
internal sealed class WriteIgnoringLink(IDspLink link) : IDspLink
{
    public ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken) =>
        link.ReadAsync(offset, words, cancellationToken);

    public ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken) => default;

    public ValueTask<bool> TryResetAsync(CancellationToken cancellationToken) => new(false);

    public ValueTask DisposeAsync() => default;
}
