using DspExc.Driver;

namespace DspExc.Tests.Driver;

/// <summary>A link to the real board that lets a test watch, damage or refuse each access. It has no reset.</summary>
internal sealed class MeddlingLink(Board board) : IDspLink
{
    /// <summary>Holds the read up until its task ends, as a host that is not scheduled would.</summary>
    public Func<Task>? BeforeRead { get; set; }

    /// <summary>Gets the offset and the words, which it may change.</summary>
    public Action<int, Memory<uint>>? AfterRead { get; set; }

    public Action<int, uint>? BeforeWrite { get; set; }

    public async ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken)
    {
        await (BeforeRead?.Invoke() ?? Task.CompletedTask);
        await board.Emulator.ReadAsync(offset, words, cancellationToken);
        AfterRead?.Invoke((int)offset, words);
    }

    public ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken)
    {
        BeforeWrite?.Invoke((int)offset, word);
        return board.Emulator.WriteAsync(offset, word, cancellationToken);
    }

    public ValueTask<bool> TryResetAsync(CancellationToken cancellationToken) => new(false);

    public ValueTask DisposeAsync() => default;
}
