using System.Buffers.Binary;
using System.IO.Hashing;
using static DspExc.Formats.Streams.StreamItem;

namespace DspExc.Formats.Streams;

/// <summary>
/// Splits the bytes of a log FIFO into items, as they come and without allocating. Every byte ends up in exactly one
/// item. Raw words are skipped by count, so their content means nothing to it.
/// </summary>
/// <param name="core">The FIFO's core, when known: entries of another are then damage.</param>
/// <param name="isKnown">Says whether a header word, less its core, is of a log call. Others are damage.</param>
internal sealed class StreamScanner(int? core = null, Predicate<uint>? isKnown = null)
{
    private const uint TagHeader = (TagFileId << 16) | (1 << 2) | 1;
    private const uint CoreBits = 3u << 29;

    // Entries have no check. That they lie close in time is what tells them from other words.
    private const ulong CloseTicks = 1ul << 36;
    private const ulong PauseTicks = 1ul << 48;
    private const int RunNearLastEntry = 3;
    private const int RunElsewhere = 6;

    private readonly byte[] _buffer = new byte[6 * MaxSize];
    private readonly Crc32 _crc = new();
    private int _start;
    private int _end;
    private long _position;
    private bool _isOutOfStep;
    private ulong _lastTimestamp;

    /// <summary>Takes the next bytes. Enumerate the result to its end before calling again.</summary>
    /// <param name="bytes">They may be empty.</param>
    /// <param name="atBoundary">
    /// They end where an item must: at <c>write_ptr</c>, or at the end of the input. Nothing is then kept back.
    /// </param>
    public Enumerator Scan(ReadOnlySpan<byte> bytes, bool atBoundary) => new(this, bytes, atBoundary);

    /// <summary>After a scan that ended at a boundary: bytes are missing, so the next may start anywhere.</summary>
    public void Skip(long count) => (_position, _isOutOfStep) = (_position + count, true);

    private static uint Word(ReadOnlySpan<byte> data, int offset) =>
        BinaryPrimitives.ReadUInt32LittleEndian(data[offset..]);

    private static ulong TimestampOf(ReadOnlySpan<byte> entry) => BinaryPrimitives.ReadUInt64LittleEndian(entry[8..]);

    private static bool AreClose(ulong a, ulong b) => (a > b ? a - b : b - a) < CloseTicks;

    private bool TryNext(scoped ref ReadOnlySpan<byte> input, bool atBoundary, out StreamItem item)
    {
        if (_end - _start < 2 * MaxSize && !input.IsEmpty)
        {
            _buffer.AsSpan(_start.._end).CopyTo(_buffer);
            (_start, _end) = (0, _end - _start);
            int count = Math.Min(input.Length, _buffer.Length - _end);
            input[..count].CopyTo(_buffer.AsSpan(_end));
            input = input[count..];
            _end += count;
        }

        ReadOnlySpan<byte> data = _buffer.AsSpan(_start.._end);
        bool isFinal = atBoundary && input.IsEmpty;
        Match match = data.IsEmpty ? default
            : _isOutOfStep ? Resynchronise(data, isFinal)
            : Classify(data, isFinal);
        if (match.Length == 0)
        {
            _isOutOfStep &= !isFinal;
            item = default;
            return false;
        }

        item = new StreamItem(match.Kind, _position, data[..match.Length], match.Intact);
        _start += match.Length;
        _position += match.Length;
        return true;
    }

    /// <summary>Reads what stands at a boundary. A length of 0 asks for more bytes.</summary>
    private Match Classify(ReadOnlySpan<byte> data, bool isFinal)
    {
        int size = EntrySize(data);
        if (size > 0)
        {
            if (AreClose(TimestampOf(data), _lastTimestamp)
                || ConfirmsJump(TimestampOf(data), data[size..], isFinal))
            {
                _lastTimestamp = TimestampOf(data);
                bool marker = ((Word(data, 0) >> 16) & 0x1FFF) == DroppedFileId;
                return new(marker ? StreamItemKind.Dropped : StreamItemKind.Log, size, true);
            }
        }
        else if (IsTag(data, UnitTag.EndOfDump, 0))
        {
            return new(StreamItemKind.EndOfDump, TagSize, true);
        }
        else if (IntactUnitSize(data) is > 0 and int unitSize)
        {
            return new(StreamItemKind.Unit, unitSize, true);
        }

        return isFinal || data.Length >= MaxSize ? ClassifyDamage(data, isFinal) : default;
    }

    /// <summary>A jump in time is a pause or a reboot, and not damage, only if what follows agrees.</summary>
    private bool ConfirmsJump(ulong timestamp, ReadOnlySpan<byte> rest, bool isFinal) => rest.IsEmpty
        ? isFinal
        : (EntrySize(rest) > 0 || IsTag(rest)) && (AreClose(TimestampOf(rest), timestamp)
            || (timestamp - _lastTimestamp < PauseTicks && TimestampOf(rest) - timestamp < PauseTicks));

    private Match ClassifyDamage(ReadOnlySpan<byte> data, bool isFinal)
    {
        // When a tag is damaged, its CHECK still tells where the raw words end, so they are never searched.
        for (int words = 0; words <= MaxPayloadSize / 4 && UnitSize(words) <= data.Length; words++)
        {
            if (IsTag(data[(UnitSize(words) - CheckSize)..], UnitTag.Check, 3) && PassesCheck(data, words))
            {
                return new(StreamItemKind.Damage, UnitSize(words), false);
            }
        }

        if (IsTag(data) && !IsTag(data, UnitTag.Check, 3))
        {
            int size = UnitSize((int)Word(data, HeaderSize + 4));
            if (size > data.Length)
            {
                return new(StreamItemKind.Damage, data.Length, false);
            }

            if (IsTag(data[(size - CheckSize)..], UnitTag.Check, 3))
            {
                return new(StreamItemKind.Unit, size, false);
            }
        }

        _isOutOfStep = true;
        return Resynchronise(data, isFinal, from: 1);
    }

    /// <summary>Steps by bytes, because a stream that went through other hands may have lost any number.</summary>
    private Match Resynchronise(ReadOnlySpan<byte> data, bool isFinal, int from = 0)
    {
        int limit = isFinal ? data.Length : data.Length - MaxSize + 1;
        for (int at = from; at < limit; at++)
        {
            ReadOnlySpan<byte> rest = data[at..];
            bool endsUnit = rest.Length >= CheckSize && IsTag(rest, UnitTag.Check, 3);
            if (endsUnit || IntactUnitSize(rest) > 0 || StartsRun(rest, isFinal))
            {
                _isOutOfStep = false;
                int length = endsUnit ? at + CheckSize : at;
                return length > 0 ? new(StreamItemKind.Damage, length, false) : Classify(data, isFinal);
            }
        }

        return new(StreamItemKind.Damage, Math.Max(limit, from), false);
    }

    private bool StartsRun(ReadOnlySpan<byte> data, bool isFinal)
    {
        if (EntrySize(data) == 0)
        {
            return isFinal && data.Length == TagSize && IsTag(data, UnitTag.EndOfDump, 0);
        }

        ulong previous = TimestampOf(data);
        if (isKnown is not null)
        {
            return AreClose(previous, _lastTimestamp) || ConfirmsJump(previous, data[EntrySize(data)..], isFinal);
        }

        bool near = _lastTimestamp == 0 || (AreClose(previous, _lastTimestamp) && previous >= _lastTimestamp / 2);
        for (int count = 0; count < (near ? RunNearLastEntry : RunElsewhere); count++)
        {
            int size = EntrySize(data);
            if (size == 0 || !AreClose(TimestampOf(data), previous))
            {
                return near && ((isFinal && data.IsEmpty) || (IsTag(data) && !IsTag(data, UnitTag.Check, 3)));
            }

            previous = TimestampOf(data);
            data = data[size..];
        }

        return true;
    }

    /// <summary>The size of the whole log entry or drop marker that stands here, or 0.</summary>
    private int EntrySize(ReadOnlySpan<byte> data)
    {
        if (data.Length <= HeaderSize)
        {
            return 0;
        }

        uint header = Word(data, 0);
        uint line = (header >> 2) & 0x3FFF;
        int size = HeaderSize + 4 + (4 * (int)(header & 3));
        bool sound = ((header >> 16) & 0x1FFF) switch
        {
            0 or TagFileId => false,
            DroppedFileId => line == 1 && size == HeaderSize + 4,
            _ => line != 0 && (Word(data, 4) & ~7u) != TagComponent && (isKnown is null || isKnown(header & ~CoreBits)),
        };
        bool ours = core is int known ? header >> 29 == (known & 3) : header >> 31 == 0;
        return sound && ours && size <= data.Length ? size : 0;
    }

    private bool IsTag(ReadOnlySpan<byte> data)
    {
        if (data.Length < TagSize || (Word(data, 0) & ~CoreBits) != TagHeader)
        {
            return false;
        }

        uint sender = Word(data, 4) - TagComponent;
        return sender < 8 && (sender & 3) == Word(data, 0) >> 29 && (core is null || sender == core)
            && Word(data, HeaderSize + 4) <= MaxPayloadSize / 4;
    }

    private bool IsTag(ReadOnlySpan<byte> data, UnitTag tag, uint words) =>
        IsTag(data) && Word(data, HeaderSize) == (uint)tag && Word(data, HeaderSize + 4) == words;

    private static int UnitSize(int words) => TagSize + (4 * words) + CheckSize;

    private int IntactUnitSize(ReadOnlySpan<byte> data)
    {
        if (!IsTag(data))
        {
            return 0;
        }

        int words = (int)Word(data, HeaderSize + 4);
        return UnitSize(words) <= data.Length && PassesCheck(data, words) ? UnitSize(words) : 0;
    }

    private bool PassesCheck(ReadOnlySpan<byte> unit, int words)
    {
        Span<byte> count = stackalloc byte[4];
        BinaryPrimitives.WriteInt32LittleEndian(count, words);
        int checkWords = UnitSize(words) - 12;
        _crc.Reset();
        _crc.Append(unit.Slice(HeaderSize, 4));
        _crc.Append(count);
        _crc.Append(unit.Slice(TagSize, 4 * words));
        _crc.Append(unit.Slice(checkWords, 8));
        return _crc.GetCurrentHashAsUInt32() == Word(unit, checkWords + 8);
    }

    private readonly record struct Match(StreamItemKind Kind, int Length, bool Intact);

    internal ref struct Enumerator(StreamScanner scanner, ReadOnlySpan<byte> bytes, bool atBoundary)
    {
        private ReadOnlySpan<byte> _input = bytes;
        private StreamItem _current;

        public readonly StreamItem Current => _current;

        public readonly Enumerator GetEnumerator() => this;

        public bool MoveNext() => scanner.TryNext(ref _input, atBoundary, out _current);
    }
}
