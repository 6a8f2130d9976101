namespace DspExc.Driver.Monitoring;

/// <summary>A word that the host writes and every poll reads, and which thus shows whether writes arrive.</summary>
internal sealed class WrittenWord(DspWindow window, int offset)
{
    /// <summary>A write or two can be lost to a DSP that writes the word at the same moment.</summary>
    private const int MissesOfIgnored = 3;

    private uint _seen;
    private uint? _written;
    private int _misses;

    public bool IsIgnored => _misses >= MissesOfIgnored;

    public async ValueTask WriteAsync(uint word) =>
        _written = await window.TryWriteAsync(offset, word).ConfigureAwait(false) ? word : null;

    /// <summary>Whether the word has its old value after a write.</summary>
    public bool SeemsUnchanged(uint word) => _written is not null && word != _written && word == _seen;

    /// <summary>Takes the word as just read, and says whether a write since the last reading has arrived.</summary>
    /// <param name="word">Its value.</param>
    /// <param name="dspWrote">The DSP is known to have written it, though perhaps with its old value.</param>
    public bool Observe(uint word, bool dspWrote = false)
    {
        // A third value is the DSP's too. It came after the write, unless the writes before that were lost too.
        bool arrived = _written is not null && (word == _written || ((dspWrote || word != _seen) && _misses == 0));
        _misses = word == _written ? 0 : _written is null || arrived ? _misses : _misses + 1;
        (_seen, _written) = (word, null);
        return arrived;
    }
}
