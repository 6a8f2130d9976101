using DspExc.Formats.Window;

namespace DspExc.Driver.Monitoring;

/// <summary>Access to the words of one core's FIFO. Pointers and distances are in bytes.</summary>
internal sealed class FifoRing(DspWindow window, int core)
{
    private readonly int _offset = window.Layout.FifoOffset(core);
    private readonly int _droppedOffset = window.Layout.ControlOffset(core) + (4 * CoreMonitor.DroppedWord);
    private readonly uint[] _words = new uint[2];

    public uint Size { get; } = (uint)window.Layout.FifoDataSize;

    public bool IsPointer(uint pointer) => pointer < Size && pointer % 4 == 0;

    public uint Distance(uint from, uint to) => (to + Size - from) % Size;

    public uint Advance(uint pointer, uint bytes) => (pointer + bytes) % Size;

    public uint Back(uint pointer, uint bytes) => Distance(bytes, pointer);

    public async ValueTask<(uint Read, uint Write)> ReadPointersAsync(CancellationToken cancellationToken)
    {
        await window.ReadAsync(_offset, _words, cancellationToken).ConfigureAwait(false);
        return (_words[0], _words[1]);
    }

    /// <summary>The control block's count of lost entries.</summary>
    public async ValueTask<uint> ReadDroppedAsync(CancellationToken cancellationToken)
    {
        await window.ReadAsync(_droppedOffset, _words.AsMemory(0, 1), cancellationToken).ConfigureAwait(false);
        return _words[0];
    }

    public async ValueTask CopyAsync(uint start, Memory<uint> words, CancellationToken cancellationToken)
    {
        int beforeWrap = Math.Min(words.Length, (int)(Size - start) / 4);
        int data = _offset + WindowLayout.FifoHeaderSize;
        if (beforeWrap > 0)
        {
            await window.ReadAsync(data + (int)start, words[..beforeWrap], cancellationToken).ConfigureAwait(false);
        }

        if (words.Length > beforeWrap)
        {
            await window.ReadAsync(data, words[beforeWrap..], cancellationToken).ConfigureAwait(false);
        }
    }
}
