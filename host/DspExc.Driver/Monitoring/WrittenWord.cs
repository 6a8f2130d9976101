namespace DspExc.Driver.Monitoring;

/// <summary>A word that the host writes and every poll reads, and which thus shows whether writes arrive.</summary>
internal sealed class WrittenWord(DspWindow window, int offset)
{
    /// <summary>A write or two can be lost to a DSP that writes the word at the same moment.</summary>
    private const int LostWritesUntilIgnored = 3;

    private uint _lastRead;
    private uint? _written;
    private int _lostWrites;

    public bool IsIgnored => _lostWrites >= LostWritesUntilIgnored;

    public async ValueTask WriteAsync(uint word) =>
        _written = await window.TryWriteAsync(offset, word).ConfigureAwait(false) ? word : null;

    /// <summary>Whether the word has its old value after a write.</summary>
    public bool SeemsUnchanged(uint word) => _written is not null && word != _written && word == _lastRead;

    /// <summary>Takes the word as just read, and says whether a write since the last reading has arrived.</summary>
    /// <param name="word">Its value.</param>
    /// <param name="dspWrote">The DSP is known to have written it, though perhaps with its old value.</param>
    public bool Observe(uint word, bool dspWrote = false)
    {
        // A value that is neither the old one nor ours was written by the DSP. It is taken to have replaced ours,
        // unless the write before was lost: then the window more likely ignores us.
        bool arrived = _written is not null
            && (word == _written || ((dspWrote || word != _lastRead) && _lostWrites == 0));
        _lostWrites = word == _written ? 0 : _written is null || arrived ? _lostWrites : _lostWrites + 1;
        (_lastRead, _written) = (word, null);
        return arrived;
    }
}
