using System.Runtime.InteropServices;
using DspExc.Formats.Window;

namespace DspExc.Driver.Monitoring;

/// <summary>
/// Reads one core's FIFO in two steps, so that bytes can be saved before their room is freed. It keeps its own read
/// pointer: the one in the window may have missed a write, or been overwritten.
/// </summary>
/// <param name="window">The window.</param>
/// <param name="core">Whose FIFO it is.</param>
/// <param name="fromStart">
/// The DSP has just restarted under this host, so a read pointer other than 0 is a late write meant for the last boot.
/// </param>
internal sealed class FifoReader(DspWindow window, int core, bool fromStart)
{
    private const int MaxRead = 256 << 10;

    private readonly int _offset = window.Layout.FifoOffset(core);
    private readonly uint _size = (uint)window.Layout.FifoDataSize;
    private readonly uint[] _pointers = new uint[2];
    private readonly uint[] _data = new uint[Math.Min(window.Layout.FifoDataSize, MaxRead) / 4];
    private uint? _position = fromStart ? 0 : null;
    private uint _start, _length;

    /// <summary>What the last read found.</summary>
    public ReadOnlySpan<byte> Bytes => MemoryMarshal.AsBytes(_data.AsSpan())[..(int)_length];

    /// <summary>Whether <see cref="Bytes"/> reach <c>write_ptr</c>, and so end with a whole entry or unit.</summary>
    public bool AtBoundary => (_start + _length) % _size == WritePointer;

    /// <summary>How much of the FIFO the last read found in use, from 0 to 1.</summary>
    public double Fill => (double)_length / _size;

    /// <summary>As it stands in the window.</summary>
    public uint ReadPointer => _pointers[0];

    public uint WritePointer => _pointers[1];

    public bool IsWild => !IsValid(WritePointer);

    public async ValueTask ReadAsync(CancellationToken cancellationToken)
    {
        _length = 0;
        await window.ReadAsync(_offset, _pointers, cancellationToken).ConfigureAwait(false);
        if (!IsWild)
        {
            uint start = _position ?? (IsValid(ReadPointer) ? ReadPointer : WritePointer);
            await CopyAsync(start, (WritePointer + _size - start) % _size, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Reads the ring whatever the pointers say, oldest bytes first: the last resort.</summary>
    public async ValueTask<byte[]> ReadRingAsync(CancellationToken cancellationToken)
    {
        uint length = 4 * (uint)_data.Length;
        await CopyAsync(IsWild ? 0 : (WritePointer + _size - length) % _size, length, cancellationToken)
            .ConfigureAwait(false);
        _length = 0;
        return MemoryMarshal.AsBytes(_data.AsSpan().TrimStart(0u)).ToArray();
    }

    /// <summary>Moves past <see cref="Bytes"/>, and unless told otherwise gives their room back to the DSP.</summary>
    public ValueTask ConsumeAsync(bool freeRoom)
    {
        if (IsWild)
        {
            return default;
        }

        _position = (_start + _length) % _size;
        return freeRoom && _position != ReadPointer ? window.TryWriteAsync(_offset, _position.Value) : default;
    }

    private bool IsValid(uint pointer) => pointer < _size && pointer % 4 == 0;

    private async ValueTask CopyAsync(uint start, uint length, CancellationToken cancellationToken)
    {
        int words = Math.Min((int)length / 4, _data.Length);
        int beforeWrap = Math.Min(words, (int)(_size - start) / 4);
        int data = _offset + WindowLayout.FifoHeaderSize;
        if (beforeWrap > 0)
        {
            await window.ReadAsync(data + (int)start, _data.AsMemory(0, beforeWrap), cancellationToken)
                .ConfigureAwait(false);
        }

        if (words > beforeWrap)
        {
            await window.ReadAsync(data, _data.AsMemory(beforeWrap..words), cancellationToken).ConfigureAwait(false);
        }

        (_start, _length) = (start, 4 * (uint)words);
    }
}
