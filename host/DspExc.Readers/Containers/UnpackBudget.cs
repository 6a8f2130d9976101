namespace DspExc.Readers.Containers;

/// <summary>The limits on one input. All its layers draw on them, so that nesting does not multiply them.</summary>
internal sealed class UnpackBudget
{
    /// <summary>A .tar.gz is two layers.</summary>
    public const int MaxDepth = 6;

    public const int MaxMembers = 10_000;
    public const long MaxMemberSize = 1L << 30;

    private const long MaxUnpackedLog = 16L << 30;
    private const long MaxUnpackedArchive = 4L << 30;
    private const long MaxUnpackedSlowly = 1L << 30;
    private const long MaxHeld = 512 << 20;

    private int _members;
    private long _unpacked;
    private long _unpackedSlowly;
    private long _held;

    /// <summary>The limit that was passed, with the remedy. Nothing more is read after that.</summary>
    public string? Problem { get; private set; }

    public bool AddMember() =>
        Check(++_members <= MaxMembers, $"only the first {MaxMembers} members were read; unpack it for the rest");

    /// <summary>Counts what stays in memory: dumps, ELFs, and a zip file that cannot be read in place.</summary>
    public void Hold(long bytes) => Check(
        (_held += bytes) <= MaxHeld,
        $"reading stopped after {MaxHeld >> 20} MiB of dumps and ELFs; unpack it for the rest");

    public void AddUnpacked(int bytes, bool isSlow)
    {
        _unpacked += bytes;
        _unpackedSlowly += isSlow ? bytes : 0;
        long limit = _unpackedSlowly > MaxUnpackedSlowly ? MaxUnpackedSlowly
            : _members > 0 ? MaxUnpackedArchive
            : MaxUnpackedLog;
        if (_unpacked > limit)
        {
            Problem ??= $"only the first {limit >> 30} GiB were unpacked; "
                + (_members > 0 ? "unpack it for the rest" : "unpack it into a pipe for the rest, as with zcat");
        }
    }

    private bool Check(bool isWithin, string problem)
    {
        Problem ??= isWithin ? null : problem;
        return Problem is null;
    }
}
