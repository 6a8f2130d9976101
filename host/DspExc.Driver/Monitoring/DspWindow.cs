using System.Runtime.InteropServices;
using DspExc.Formats.Window;

namespace DspExc.Driver.Monitoring;

/// <summary>Whether the window still belongs to the boot that the driver attached to.</summary>
internal enum Presence
{
    Present,

    /// <summary>It reads all ones or has no magic: the DSP has lost power, or is booting.</summary>
    Gone,
    Restarted,
}

/// <summary>One boot's window over a link that may drop out and come back.</summary>
internal sealed class DspWindow
{
    private const int DescriptorWords = WindowLayout.DescriptorSize / 4;
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan SlowRoundTrip = TimeSpan.FromMicroseconds(50);

    private readonly DspDriverOptions _options;
    private readonly uint[] _descriptor;
    private readonly uint[] _scratch = new uint[WindowLayout.FwRegistersSize / 4];
    private readonly bool _isSlow;
    private long? _writesFailSince;

    private DspWindow(IDspLink link, WindowLayout layout, uint[] descriptor, bool isSlow, DspDriverOptions options) =>
        (Link, Layout, _descriptor, _isSlow, _options) = (link, layout, descriptor, isSlow, options);

    public IDspLink Link { get; }

    public WindowLayout Layout { get; }

    /// <summary>The link has thrown at every write for longer than a passing fault lasts.</summary>
    public bool RefusesWrites { get; private set; }

    public ReadOnlySpan<byte> Descriptor => MemoryMarshal.AsBytes(_descriptor.AsSpan());

    /// <summary>Waits a moment for a descriptor, as the DSP may be booting.</summary>
    public static Task<DspWindow> AttachAsync(IDspLink link, DspDriverOptions options, CancellationToken cancellationToken) =>
        AttachAsync(link, options, TimeSpan.Zero, cancellationToken);

    /// <summary>The same over a link that has worked before, and is therefore worth waiting for.</summary>
    public Task<DspWindow> AttachAgainAsync(CancellationToken cancellationToken) =>
        AttachAsync(Link, _options, _options.LinkTimeout, cancellationToken);

    /// <summary>Reads, and waits for a link that is down to come back.</summary>
    public ValueTask ReadAsync(int offset, Memory<uint> words, CancellationToken cancellationToken) =>
        ReadAsync(Link, _options.TimeProvider, _options.LinkTimeout, offset, words, cancellationToken);

    public async Task<byte[]> ReadBytesAsync(int offset, int count, CancellationToken cancellationToken)
    {
        uint[] words = new uint[count / 4];
        await ReadAsync(offset, words, cancellationToken).ConfigureAwait(false);
        return MemoryMarshal.AsBytes(words.AsSpan()).ToArray();
    }

    /// <summary>The start of the window, as far as it holds records.</summary>
    public Task<byte[]> ReadRegistersAsync(CancellationToken cancellationToken) =>
        ReadBytesAsync(0, Layout.UsedFwRegistersSize, cancellationToken);

    /// <summary>
    /// Reads the same few words of every core: in one access when round trips cost more than words do.
    /// </summary>
    public async ValueTask ReadEachCoreAsync(int first, int stride, uint[] words, CancellationToken cancellationToken)
    {
        int each = words.Length / Layout.Cores;
        long span = ((long)stride / 4 * (Layout.Cores - 1)) + each;
        bool atOnce = span <= (_isSlow ? _scratch.Length : 2 * words.Length);
        if (atOnce)
        {
            await ReadAsync(first, _scratch.AsMemory(0, (int)span), cancellationToken).ConfigureAwait(false);
        }

        for (int core = 0; core < Layout.Cores; core++)
        {
            Memory<uint> target = words.AsMemory(core * each, each);
            if (atOnce)
            {
                _scratch.AsMemory(core * stride / 4, each).CopyTo(target);
            }
            else
            {
                await ReadAsync(first + (core * stride), target, cancellationToken).ConfigureAwait(false);
            }
        }
    }

    /// <summary>
    /// A write that fails is not repeated here, because the DSP may be in another boot when the link is back.
    /// The next poll shows what is still to be written.
    /// </summary>
    /// <returns>Whether the link took it, which does not show that the window did.</returns>
    public async ValueTask<bool> TryWriteAsync(int offset, uint word)
    {
        try
        {
            await Link.WriteAsync((uint)offset, word, CancellationToken.None).ConfigureAwait(false);
            (_writesFailSince, RefusesWrites) = (null, false);
            return true;
        }
        catch (DspLinkException failure) when (!failure.IsPermanent)
        {
            _writesFailSince ??= _options.TimeProvider.GetTimestamp();
            RefusesWrites = _options.TimeProvider.GetElapsedTime(_writesFailSince.Value) >= _options.AnswerTimeout;
            return false;
        }
    }

    public async ValueTask<Presence> CheckPresenceAsync(CancellationToken cancellationToken)
    {
        Memory<uint> now = _scratch.AsMemory(0, DescriptorWords);
        await ReadAsync(WindowLayout.DescriptorOffset, now, cancellationToken).ConfigureAwait(false);
        if (now.Span.SequenceEqual(_descriptor))
        {
            return Presence.Present;
        }

        if (now.Span[0] is 0 or uint.MaxValue)
        {
            return Presence.Gone;
        }

        // A descriptor that a wild pointer has hit is still this boot's, and the crash that follows matters.
        _ = Parse(now.Span, out DescriptorStatus status, out _);
        return status is DescriptorStatus.Absent or DescriptorStatus.BadCrc ? Presence.Present : Presence.Restarted;
    }

    private static async Task<DspWindow> AttachAsync(
        IDspLink link, DspDriverOptions options, TimeSpan patience, CancellationToken cancellationToken)
    {
        var clock = new PollClock(options.TimeProvider);
        uint[] descriptor = new uint[DescriptorWords];
        while (true)
        {
            await ReadAsync(link, options.TimeProvider, patience, WindowLayout.DescriptorOffset, descriptor, cancellationToken)
                .ConfigureAwait(false);
            if (Parse(descriptor, out DescriptorStatus status, out string problem) is { } layout)
            {
                TimeSpan roundTrip = await MeasureRoundTripAsync(link, options.TimeProvider, patience, cancellationToken)
                    .ConfigureAwait(false);
                return new(link, layout, descriptor, roundTrip > SlowRoundTrip, options);
            }

            clock.Tick();
            if (status is DescriptorStatus.UnknownVersion or DescriptorStatus.Invalid
                || clock.Now > 2 * options.BriefWait)
            {
                throw new DspLinkException(status switch
                {
                    _ when descriptor.All(word => word == uint.MaxValue) =>
                        "the window reads all ones; check that the DSP has power",
                    DescriptorStatus.Absent =>
                        $"{problem}; check the address, and that firmware with the recorder runs",
                    DescriptorStatus.UnknownVersion => $"{problem}; update dspexc",
                    _ => $"{problem}; restart the DSP, and check its port if this stays",
                });
            }

            await Task.Delay(RetryPause / 10, options.TimeProvider, cancellationToken).ConfigureAwait(false);
        }
    }

    private static async ValueTask ReadAsync(
        IDspLink link, TimeProvider time, TimeSpan patience, int offset, Memory<uint> words, CancellationToken cancellationToken)
    {
        long? downSince = null;
        while (true)
        {
            try
            {
                await link.ReadAsync((uint)offset, words, cancellationToken).ConfigureAwait(false);
                return;
            }
            catch (DspLinkException failure) when (!failure.IsPermanent)
            {
                downSince ??= time.GetTimestamp();
                if (time.GetElapsedTime(downSince.Value) >= patience)
                {
                    throw;
                }
            }

            await Task.Delay(RetryPause, time, cancellationToken).ConfigureAwait(false);
        }
    }

    private static WindowLayout? Parse(
        ReadOnlySpan<uint> descriptor, out DescriptorStatus status, out string problem) =>
        WindowLayout.Parse(MemoryMarshal.AsBytes(descriptor), out status, out problem);

    private static async Task<TimeSpan> MeasureRoundTripAsync(
        IDspLink link, TimeProvider time, TimeSpan patience, CancellationToken cancellationToken)
    {
        long least = long.MaxValue;
        uint[] word = new uint[1];
        for (int i = 0; i < 3; i++)
        {
            long start = time.GetTimestamp();
            await ReadAsync(link, time, patience, WindowLayout.StatusOffset, word, cancellationToken).ConfigureAwait(false);
            least = Math.Min(least, time.GetElapsedTime(start).Ticks);
        }

        return new(least);
    }
}
