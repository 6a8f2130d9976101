namespace DspExc.Readers.Logs;

/// <summary>What a log held besides the lines that are shown.</summary>
internal sealed class LogTally
{
    private long _firstDamage;

    public long Entries { get; set; }

    /// <summary>Entries that the firmware lost to a full FIFO.</summary>
    public long Dropped { get; set; }

    public long Dumps { get; set; }

    public long DamagedBytes { get; private set; }

    public void AddDamage(long position, int size)
    {
        _firstDamage = DamagedBytes == 0 ? position : _firstDamage;
        DamagedBytes += size;
    }

    /// <summary>Zeros are the unused part of a buffer, and no damage.</summary>
    public void Skip(long position, ReadOnlySpan<byte> bytes)
    {
        if (bytes.ContainsAnyExcept((byte)0))
        {
            AddDamage(position, bytes.Length);
        }
    }

    public IEnumerable<string> Describe()
    {
        if (Dropped > 0)
        {
            yield return $"entries that the firmware dropped because its FIFO was full: {Dropped}";
        }

        if (DamagedBytes > 0)
        {
            yield return $"bytes skipped as unreadable: {DamagedBytes}, the first at byte {_firstDamage}";
        }

        if (Dumps > 0)
        {
            yield return $"dumps passed over: {Dumps}";
        }
    }
}
