using System.Runtime.InteropServices;

namespace DspExc.Driver.Monitoring;

/// <summary>
/// Reads one core's FIFO in two steps, so that bytes can be saved before their room is freed. It keeps its own read
/// pointer: the one in the window may have missed a write, or been overwritten. Only a core that has discarded what
/// lay there makes it give that up.
/// </summary>
/// <param name="window">The window.</param>
/// <param name="core">Whose FIFO it is.</param>
/// <param name="fromStart">
/// The DSP has just restarted under this host, so a read pointer other than 0 is a late write meant for the last boot,
/// unless entries have been lost.
/// </param>
internal sealed class FifoReader(DspWindow window, int core, bool fromStart)
{
    private const int MaxRead = 256 << 10, LongestEntry = 32, MaxAttempts = 4;

    /// <summary>Room for a drop marker before a copy.</summary>
    private const int Lead = FifoFront.MarkerWords;

    private readonly FifoRing _ring = new(window, core);
    private readonly WrittenWord _readWord = new(window, window.Layout.FifoOffset(core));
    private readonly uint[] _data = new uint[Lead + (Math.Min(window.Layout.FifoDataSize, MaxRead) / 4)];
    private Range _found;

    /// <summary>Where the next read starts; null until one has been consumed, when the window must say.</summary>
    private uint? _position = fromStart ? 0 : null;

    /// <summary>Where in the ring <see cref="Bytes"/> end; null when the last read failed.</summary>
    private uint? _foundEnd;
    private bool _mayDiscard;

    /// <summary>The last words before the position. They hold a time, which tells one lap from another.</summary>
    private uint[] _lastWords = [];

    /// <summary>The entries that were taken but not freed. A marker that the core leaves counts them too.</summary>
    private uint _unfreedEntries;

    /// <summary>The core's count of lost entries, at the last read and at the last that was consumed.</summary>
    private uint _dropped, _droppedAtPosition;

    /// <summary>What the last read found.</summary>
    public ReadOnlySpan<byte> Bytes => MemoryMarshal.AsBytes(_data.AsSpan(_found));

    /// <summary>Whether <see cref="Bytes"/> reach <c>write_ptr</c>, and so end with a whole entry or unit.</summary>
    public bool AtBoundary => _foundEnd == WritePointer;

    /// <summary>How much of the FIFO the last read found in use, from 0 to 1.</summary>
    public double Fill => (double)Bytes.Length / _ring.Size;

    /// <summary>As it stands in the window.</summary>
    public uint ReadPointer { get; private set; }

    public uint WritePointer { get; private set; }

    public bool IsWild => !_ring.IsPointer(WritePointer);

    public bool IgnoresWrites => _readWord.IsIgnored;

    /// <param name="mayDiscard">Whether the core may move <c>read_ptr</c> itself.</param>
    /// <param name="dropped">The core's count of lost entries, as this poll has read it.</param>
    /// <param name="cancellationToken">Cancels the reads.</param>
    public async ValueTask ReadAsync(bool mayDiscard, uint dropped, CancellationToken cancellationToken)
    {
        uint before = ReadPointer;
        (_found, _foundEnd, _mayDiscard) = (default, null, mayDiscard);
        (ReadPointer, WritePointer) = await _ring.ReadPointersAsync(cancellationToken).ConfigureAwait(false);

        // Entries of one size can bring both pointers round to just where they were.
        bool hasLapped = mayDiscard && _readWord.SeemsUnchanged(ReadPointer)
            && await _ring.ReadDroppedAsync(cancellationToken).ConfigureAwait(false) != _dropped;
        _unfreedEntries = _readWord.Observe(ReadPointer, hasLapped) ? 0 : _unfreedEntries;
        if (IsWild)
        {
            return;
        }

        uint start = _position ?? (_ring.IsPointer(ReadPointer) ? ReadPointer : WritePointer);
        bool isIdle = !hasLapped && start == WritePointer && (ReadPointer == before || ReadPointer == start);
        if (!mayDiscard || isIdle || !_ring.IsPointer(ReadPointer))
        {
            await CopyAsync(start, cancellationToken).ConfigureAwait(false);
            return;
        }

        // A core discards nothing while a host keeps up. When it does, it raises its count and moves read_ptr before it
        // changes any byte, so a copy is good if neither has changed afterwards.
        if (ReadPointer == _position && _unfreedEntries == 0 && dropped == _dropped)
        {
            await CopyAsync(start, cancellationToken).ConfigureAwait(false);
            if ((await _ring.ReadPointersAsync(cancellationToken).ConfigureAwait(false)).Read == start
                && await _ring.ReadDroppedAsync(cancellationToken).ConfigureAwait(false) == _dropped)
            {
                return;
            }
        }

        for (int attempt = 0; attempt < MaxAttempts; attempt++)
        {
            if (await TryReadBesideDiscardsAsync(cancellationToken).ConfigureAwait(false))
            {
                return;
            }
        }

        (_found, _foundEnd) = (default, null);
    }

    /// <summary>Reads the ring whatever the pointers say, oldest bytes first: the last resort.</summary>
    public async ValueTask<byte[]> ReadRingAsync(CancellationToken cancellationToken)
    {
        Memory<uint> words = _data.AsMemory(Lead);
        _found = default;
        await _ring.CopyAsync(IsWild ? 0 : _ring.Back(WritePointer, 4 * (uint)words.Length), words, cancellationToken)
            .ConfigureAwait(false);
        return MemoryMarshal.AsBytes(words.Span.TrimStart(0u)).ToArray();
    }

    /// <summary>Moves past <see cref="Bytes"/>, and unless told otherwise gives their room back to the DSP.</summary>
    public async ValueTask ConsumeAsync(bool freeRoom)
    {
        if (_foundEnd is not { } end)
        {
            return;
        }

        (_position, _droppedAtPosition) = (end, _dropped);
        if (window.Layout.MovesReadPointer && !Bytes.IsEmpty)
        {
            _lastWords = MemoryMarshal.Cast<byte, uint>(Bytes[Math.Max(0, Bytes.Length - LongestEntry)..]).ToArray();
        }

        if (freeRoom && end != ReadPointer && !(_mayDiscard && await WasOvertakenAsync(end).ConfigureAwait(false)))
        {
            await _readWord.WriteAsync(end).ConfigureAwait(false);
        }
    }

    /// <summary>Takes the number of entries that the consumed bytes hold or stand for.</summary>
    public void CountEntries(uint count) => _unfreedEntries += count;

    private async ValueTask CopyAsync(uint start, CancellationToken cancellationToken)
    {
        int words = Math.Min((int)_ring.Distance(start, WritePointer) / 4, _data.Length - Lead);
        await _ring.CopyAsync(start, _data.AsMemory(Lead, words), cancellationToken).ConfigureAwait(false);
        (_found, _foundEnd) = (Lead..(Lead + words), _ring.Advance(start, 4 * (uint)words));
    }

    /// <summary>Copies, and then keeps the part that the core has not discarded meanwhile.</summary>
    private async ValueTask<bool> TryReadBesideDiscardsAsync(CancellationToken cancellationToken)
    {
        _dropped = await _ring.ReadDroppedAsync(cancellationToken).ConfigureAwait(false);
        if (await FifoFront.ReadAsync(_ring, cancellationToken).ConfigureAwait(false) is not { } before)
        {
            return false;
        }

        (ReadPointer, WritePointer) = (before.ReadPointer, before.WritePointer);
        uint oldest = before.IntactFrom(_ring);
        bool isAhead = _position is { } own && own != oldest
            && _ring.Distance(oldest, own) <= _ring.Distance(oldest, WritePointer);
        bool goesOn = isAhead && await FindsLastWordsAsync(oldest, cancellationToken).ConfigureAwait(false);
        if (!goesOn && _position is { } position && !HasDiscarded(before))
        {
            await CopyAsync(position, cancellationToken).ConfigureAwait(false);
            return await _ring.ReadDroppedAsync(cancellationToken).ConfigureAwait(false) == _dropped;
        }

        uint start = goesOn ? _position!.Value : oldest;
        await CopyAsync(start, cancellationToken).ConfigureAwait(false);
        if (await FifoFront.ReadAsync(_ring, cancellationToken).ConfigureAwait(false) is not { } after
            || (!after.IsSameAs(before) && await MayHaveLappedAsync(cancellationToken).ConfigureAwait(false)))
        {
            return false;
        }

        // The last words may have differed only because they were being discarded.
        long lost = (long)_ring.Distance(oldest, after.IntactFrom(_ring)) - _ring.Distance(oldest, start);
        if (lost > Bytes.Length || (isAhead && !goesOn && lost > 0))
        {
            return false;
        }

        ReadPointer = after.ReadPointer;
        if (!goesOn || lost > 0)
        {
            StartAt(after, Lead + ((int)lost / 4));
        }

        return true;
    }

    /// <summary>
    /// Whether it was the core that moved <c>read_ptr</c>, and not a stray write. It counts the entries that it
    /// discards, but not the units of a snapshot.
    /// </summary>
    private bool HasDiscarded(FifoFront front) =>
        _dropped != _droppedAtPosition || (_lastWords.Length > 0 && front.IsEntryOf(core));

    private async ValueTask<bool> FindsLastWordsAsync(uint oldest, CancellationToken cancellationToken)
    {
        uint position = _position!.Value;
        uint[] words = new uint[Math.Min(_lastWords.Length, _ring.Distance(oldest, position) / 4)];
        await _ring.CopyAsync(_ring.Back(position, 4 * (uint)words.Length), words, cancellationToken)
            .ConfigureAwait(false);
        return words.Length > 0 && _lastWords.AsSpan().EndsWith(words);
    }

    /// <summary>Starts the bytes at a word of the copy, after a marker for the entries never seen.</summary>
    private void StartAt(FifoFront front, int first)
    {
        uint count = front.IsMarker ? front.Words[FifoFront.CountWord] : 0;

        // With a lower count, another host has freed room since, and the marker counts from there.
        _unfreedEntries = count < _unfreedEntries ? 0 : _unfreedEntries;
        if (count > _unfreedEntries)
        {
            first -= FifoFront.MarkerWords;
            front.Words.CopyTo(_data, first);
            _data[first + FifoFront.CountWord] = count - _unfreedEntries;
        }

        _found = first.._found.End;
    }

    /// <summary>Pointers cannot show a whole lap, but the entries that it costs do.</summary>
    private async ValueTask<bool> MayHaveLappedAsync(CancellationToken cancellationToken) =>
        await _ring.ReadDroppedAsync(cancellationToken).ConfigureAwait(false) - _dropped
        > _ring.Size / 2 / LongestEntry;

    /// <summary>Saving the bytes may have taken so long that the pointer would now land inside a newer entry.</summary>
    private async ValueTask<bool> WasOvertakenAsync(uint end)
    {
        (uint read, uint dropped) = (ReadPointer, _dropped);
        for (int attempt = 0; attempt < MaxAttempts; attempt++)
        {
            (read, _) = await _ring.ReadPointersAsync(CancellationToken.None).ConfigureAwait(false);
            if (!_ring.IsPointer(read) || !_ring.IsPointer(ReadPointer) || _lastWords.Length == 0)
            {
                return false;
            }

            if ((read != ReadPointer || dropped != _dropped)
                && (_ring.Distance(ReadPointer, read) >= _ring.Distance(ReadPointer, end)
                    || !await FindsLastWordsAsync(read, CancellationToken.None).ConfigureAwait(false)))
            {
                return true;
            }

            uint before = dropped;
            dropped = await _ring.ReadDroppedAsync(CancellationToken.None).ConfigureAwait(false);
            if (dropped == before)
            {
                return false;
            }
        }

        // In a flood of entries the count never stands still. If read_ptr does, the core is dropping new entries, and
        // not discarding the old ones that were read.
        return read != ReadPointer;
    }
}
