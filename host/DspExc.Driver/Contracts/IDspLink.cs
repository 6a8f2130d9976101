namespace DspExc.Driver;

/// <summary>A way to reach a DSP's memory window. The driver makes one call at a time.</summary>
/// <remarks>
/// A link that has lost its device throws, and reconnects on a later call if it can. The driver tries again, and passes
/// any other exception on inside a <see cref="DspLinkException"/>.
/// </remarks>
public interface IDspLink : IAsyncDisposable
{
    /// <summary>Reads words from the window, in ascending order and after every earlier access.</summary>
    /// <param name="offset">Bytes from the start of the window; a multiple of 4.</param>
    /// <param name="words">Receives the words.</param>
    /// <param name="cancellationToken">Cancels the access.</param>
    /// <returns>A task that ends when all words have been read.</returns>
    ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken);

    /// <summary>Writes one word to the window, after every earlier access.</summary>
    /// <param name="offset">Bytes from the start of the window; a multiple of 4.</param>
    /// <param name="word">The word to write.</param>
    /// <param name="cancellationToken">Cancels the access.</param>
    /// <returns>A task that ends when the word has been written.</returns>
    ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken);

    /// <summary>Restarts the DSP by the link's own means.</summary>
    /// <param name="cancellationToken">Cancels the reset.</param>
    /// <returns>False when the link has none; the driver then asks the firmware to reset itself.</returns>
    ValueTask<bool> TryResetAsync(CancellationToken cancellationToken);
}
