namespace DspExc.Driver;

/// <summary>Makes whatever a user's link throws a <see cref="DspLinkException"/>, which the driver tries again.</summary>
/// <param name="link">The user's, which this never disposes.</param>
/// <param name="accessed">Gets each access's failure, or null.</param>
internal sealed class GuardedLink(IDspLink link, Action<Exception?> accessed) : IDspLink
{
    public async ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken)
    {
        try
        {
            await link.ReadAsync(offset, words, cancellationToken).ConfigureAwait(false);
            accessed(null);
        }
        catch (Exception failure) when (!IsCancellation(failure, cancellationToken))
        {
            throw Report(failure);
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
            throw Report(failure);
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
            throw Report(failure);
        }
    }

    public ValueTask DisposeAsync() => default;

    /// <summary>A link's own time-out may look like a cancellation that nobody asked for.</summary>
    private static bool IsCancellation(Exception failure, CancellationToken token) =>
        failure is OperationCanceledException && token.IsCancellationRequested;

    private DspExcException Report(Exception failure)
    {
        DspExcException reported = failure as DspExcException ?? new DspLinkException(
            $"the link threw {failure.GetType().Name}: {failure.Message.TrimEnd('.')}; check the device and the link's code",
            failure)
        {
            IsPermanent = failure is ObjectDisposedException,
        };
        accessed(reported);
        return reported;
    }
}
