using DspExc.Driver.Diagnostics;

namespace DspExc.Driver.Links;

/// <summary>Makes whatever a user's link throws a <see cref="DspLinkException"/>, which the driver tries again.</summary>
/// <param name="link">The user's, which this never disposes.</param>
/// <param name="events">Is told how reads and writes fare.</param>
internal sealed class GuardedLink(IDspLink link, DriverEvents events) : IDspLink
{
    public async ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken)
    {
        try
        {
            await link.ReadAsync(offset, words, cancellationToken).ConfigureAwait(false);
            events.LinkRead(null);
        }
        catch (Exception failure) when (!IsCancellation(failure, cancellationToken))
        {
            DspLinkException wrapped = Wrap(failure);
            events.LinkRead(wrapped);
            throw wrapped;
        }
    }

    public async ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken)
    {
        try
        {
            await link.WriteAsync(offset, word, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception failure) when (!IsCancellation(failure, cancellationToken))
        {
            DspLinkException wrapped = Wrap(failure);
            events.Survived(wrapped);
            throw wrapped;
        }
    }

    public async ValueTask<bool> TryResetAsync(CancellationToken cancellationToken)
    {
        try
        {
            return await link.TryResetAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (Exception failure) when (!IsCancellation(failure, cancellationToken))
        {
            throw Wrap(failure);
        }
    }

    public ValueTask DisposeAsync() => default;

    /// <summary>A link's own time-out may look like a cancellation that nobody asked for.</summary>
    private static bool IsCancellation(Exception failure, CancellationToken token) =>
        failure is OperationCanceledException && token.IsCancellationRequested;

    private static DspLinkException Wrap(Exception failure) => failure as DspLinkException ?? new(
        failure is DspExcException
            ? failure.Message
            : $"the link threw {failure.GetType().Name}: {failure.Message.TrimEnd('.')}; check the device and the link's code",
        failure);
}
