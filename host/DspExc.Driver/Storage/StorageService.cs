using System.Runtime.InteropServices;
using DspExc.Driver.Monitoring;
using DspExc.Formats.Generated;
using DspExc.Formats.Window;
using Kaitai;

namespace DspExc.Driver.Storage;

internal enum StorageArea : uint
{
    Retained,
    History,
    Blackbox,
}

internal enum StorageCommand : uint
{
    Describe = 1,
    Read,
    Erase,
    Format,
    MarkReported,
    SetTime,
    Clear,
    Resume,
}

/// <summary>The firmware's <c>enum dspexc_result</c>.</summary>
internal enum StorageResult
{
    Ok = 0,
    NotFound = -1,
    Invalid = -2,
    Unformatted = -3,
    DeviceFailed = -4,
    Full = -5,
    Busy = -6,
    Changed = -7,
    Restarted = -8,
}

/// <summary>The storage service did not do what was asked. What is stored is still there.</summary>
internal class StorageException(string message) : DspExcException(message);

internal sealed class StorageRestartException()
    : StorageException("the DSP restarted or lost power during a storage request; try again");

/// <summary>The mailbox through which the firmware serves its stored state, one request at a time.</summary>
internal sealed class StorageService(DspWindow window, int offset, DspDriverOptions options)
{
    private const int HeadSize = 32, MinDataSize = 256, MaxDataSize = 1 << 16;

    private readonly uint[] _head = new uint[HeadSize / 4];

    /// <summary>The most that one request can read.</summary>
    public int DataSize { get; } = Math.Min(window.Layout.StorageSize - HeadSize, MaxDataSize) & ~31;

    /// <summary>Whether the firmware was halted at its reboot limit when it last answered.</summary>
    public bool IsHalted { get; private set; }

    /// <summary>Null when the firmware has none of the parts.</summary>
    public static StorageService? Find(DspWindow window, DspDriverOptions options) =>
        window.Layout is { StorageOffset: int offset, StorageSize: >= HeadSize + MinDataSize }
            ? new(window, offset, options)
            : null;

    /// <summary>Looks for the halt at the reboot limit, and writes nothing. Null when there is no mailbox.</summary>
    public static async Task<bool?> ShowsHaltAsync(IDspLink link, CancellationToken cancellationToken)
    {
        uint[] words = new uint[WindowLayout.DescriptorSize / 4];
        await link.ReadAsync(WindowLayout.DescriptorOffset, words, cancellationToken).ConfigureAwait(false);
        if (WindowLayout.Parse(MemoryMarshal.AsBytes(words.AsSpan()), out _, out _)
            is not { StorageOffset: int offset, StorageSize: >= HeadSize })
        {
            return null;
        }

        await link.ReadAsync((uint)offset, words.AsMemory(0, HeadSize / 4), cancellationToken).ConfigureAwait(false);
        return ParseHead(words).Halted == 1;
    }

    /// <summary>Makes a request, and fills <paramref name="data"/> from the answer.</summary>
    public async Task<(StorageResult Result, uint Value)> RequestAsync(
        StorageCommand command, StorageArea area, uint argument, Memory<byte> data, CancellationToken cancellationToken)
    {
        // The firmware refuses what came before its service opened, which can be once in a boot.
        StorageMailbox answer = await ExchangeAsync().ConfigureAwait(false);
        if ((StorageResult)answer.Result == StorageResult.Restarted)
        {
            answer = await ExchangeAsync().ConfigureAwait(false);
        }

        uint[] words = new uint[data.Length / 4];
        if (words.Length > 0)
        {
            await window.ReadAsync(offset + HeadSize, words, cancellationToken).ConfigureAwait(false);
            MemoryMarshal.AsBytes(words.AsSpan()).CopyTo(data.Span);
        }

        await RequireSameBootAsync(cancellationToken).ConfigureAwait(false);
        IsHalted = answer.Halted != 0;
        return ((StorageResult)answer.Result, answer.Value);

        async Task<StorageMailbox> ExchangeAsync()
        {
            // A host that was killed may have left a request, whose arguments must not change under the firmware.
            StorageMailbox idle = await WaitAsync(null, cancellationToken).ConfigureAwait(false);
            uint request = (((idle.Ack >> 8) + 1) << 8) | (uint)command;
            (int At, uint Word)[] writes = [(4, (uint)area), (8, argument), (12, (uint)data.Length), (0, request)];
            foreach ((int at, uint word) in writes)
            {
                await window.Link.WriteAsync((uint)(offset + at), word, cancellationToken).ConfigureAwait(false);
            }

            await WaitAsync(request, cancellationToken).ConfigureAwait(false);
            return await ReadHeadAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    private async Task<StorageMailbox> WaitAsync(uint? request, CancellationToken cancellationToken)
    {
        var clock = new PollClock(options.TimeProvider);
        while (true)
        {
            StorageMailbox head = await ReadHeadAsync(cancellationToken).ConfigureAwait(false);
            if (head.Ack == (request ?? head.Request))
            {
                return head;
            }

            await RequireSameBootAsync(cancellationToken).ConfigureAwait(false);
            clock.Tick();
            if (clock.Now > options.AnswerTimeout)
            {
                throw new StorageException(
                    "the firmware does not answer storage requests; check that it runs and calls dspexc_persist_poll");
            }

            await clock.PauseAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    private async Task<StorageMailbox> ReadHeadAsync(CancellationToken cancellationToken)
    {
        await window.ReadAsync(offset, _head, cancellationToken).ConfigureAwait(false);
        return ParseHead(_head);
    }

    private static StorageMailbox ParseHead(uint[] words) =>
        new(new KaitaiStream(MemoryMarshal.AsBytes(words.AsSpan()).ToArray()));

    private async Task RequireSameBootAsync(CancellationToken cancellationToken)
    {
        if (await window.CheckPresenceAsync(cancellationToken).ConfigureAwait(false) != Presence.Present)
        {
            throw new StorageRestartException();
        }
    }
}
