namespace DspExc.Driver.Logs;

/// <summary>A core's latest log entries, kept for the dump of a crash that has not happened yet.</summary>
internal sealed class LogTail
{
    private const int HalfSize = 8 << 10;

    // Two halves take turns, so that the oldest byte always starts an entry.
    private List<byte> _older = [], _newer = [];

    public bool IsEmpty => _newer.Count == 0;

    public void Add(ReadOnlySpan<byte> entry)
    {
        if (_newer.Count + entry.Length > HalfSize)
        {
            (_older, _newer) = (_newer, _older);
            _newer.Clear();
        }

        _newer.AddRange(entry);
    }

    public byte[] ToArray() => [.. _older, .. _newer];
}
