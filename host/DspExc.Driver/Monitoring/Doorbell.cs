namespace DspExc.Driver.Monitoring;

/// <summary>The host's side of the IPC4 doorbell. Replies carry no serial, so one request is out at a time.</summary>
internal sealed class Doorbell(DspWindow window)
{
    private const uint Busy = 1u << 31, IsReply = 1u << 29, TypeBits = 0x7F00_0000, StatusBits = 0x00FF_FFFF;
    private const uint FwReady = 0x1B08_0000, ExceptionCaught = 0x1B0A_0000, NotificationBits = 0x7FFF_0000;
    private const int DownPrimary = 0, DownExtension = 1, UpPrimary = 2, UpExtension = 3;

    /// <summary>An awaited type that no message has, as it has bits outside <see cref="TypeBits"/>.</summary>
    private const uint NeverMatches = uint.MaxValue;

    private readonly uint[] _words = new uint[4];
    private uint? _awaitedType;

    public bool SawFwReady { get; private set; }

    /// <summary>The core that Exception Caught named.</summary>
    public uint? CaughtCore { get; private set; }

    public DspReply? Reply { get; private set; }

    public bool AwaitsReply => _awaitedType is not null;

    /// <summary>
    /// The uplink too must have been seen empty, or a reply that is read twice would answer the next request.
    /// </summary>
    public bool IsFree => !AwaitsReply && ((_words[DownPrimary] | _words[UpPrimary]) & Busy) == 0;

    public ValueTask ReadAsync(CancellationToken cancellationToken) =>
        window.Layout.DoorbellOffset is { } offset ? window.ReadAsync(offset, _words, cancellationToken) : default;

    /// <summary>Takes the message that <see cref="ReadAsync"/> found, if any.</summary>
    public async ValueTask ReceiveAsync(bool acknowledge)
    {
        (uint primary, uint extension) = (_words[UpPrimary], _words[UpExtension]);
        if ((primary & Busy) == 0)
        {
            return;
        }

        SawFwReady |= (primary & NotificationBits) == FwReady;
        CaughtCore ??= (primary & NotificationBits) == ExceptionCaught ? extension : null;
        if ((primary & TypeBits) == _awaitedType)
        {
            (Reply, _awaitedType) = (new(primary & StatusBits, extension), null);
        }

        if (acknowledge)
        {
            await window.TryWriteAsync(OffsetOf(UpPrimary), primary & ~Busy).ConfigureAwait(false);
        }
    }

    /// <summary>For a message that another driver has taken.</summary>
    public void NoteCaught(uint core) => CaughtCore ??= core;

    /// <summary>For a request that another driver has sent. Its reply is not ours to see, so it is owed for good.</summary>
    public void NoteForeignTimeout() => _awaitedType = NeverMatches;

    /// <summary>Fails when the link does: a request that may have arrived must not be sent again unasked.</summary>
    public async Task SendAsync(uint primary, uint extension)
    {
        await window.Link.WriteAsync((uint)OffsetOf(DownExtension), extension, CancellationToken.None)
            .ConfigureAwait(false);
        (Reply, _awaitedType) = (null, (primary & TypeBits) | IsReply);
        await window.Link.WriteAsync((uint)OffsetOf(DownPrimary), primary | Busy, CancellationToken.None)
            .ConfigureAwait(false);
    }

    private int OffsetOf(int word) => window.Layout.DoorbellOffset!.Value + (4 * word);
}
