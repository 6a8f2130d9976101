using System.Numerics;
using DspExc.Driver.Monitoring;
using DspExc.Formats.Generated;
using DspExc.Formats.Storage;
using Kaitai;

namespace DspExc.Driver.Storage;

/// <summary>The retained record, boot history and blackbox of a device. No size that it gives is trusted.</summary>
internal sealed class DeviceStorage(StorageService service, TimeProvider time, CancellationToken cancellationToken)
{
    private const int GeometrySize = 144;

    /// <summary>Where the blackbox ended when it was last read. Nothing newer is ever erased.</summary>
    private uint _blackboxUsed;

    /// <exception cref="DspExcException">The firmware has none of the parts.</exception>
    public static async Task<DeviceStorage> OpenAsync(
        IDspLink link, DspDriverOptions options, CancellationToken cancellationToken) =>
        Find(await DspWindow.AttachAsync(link, options, cancellationToken).ConfigureAwait(false), options,
            cancellationToken)
        ?? throw new DspExcException(
            "this firmware stores nothing; build it with DSPEXC_RETAINED, DSPEXC_HISTORY or DSPEXC_BLACKBOX");

    public static DeviceStorage? Find(DspWindow window, DspDriverOptions options, CancellationToken token) =>
        StorageService.Find(window, options) is { } service ? new(service, options.TimeProvider, token) : null;

    public async Task<StoredState> ReadAllAsync()
    {
        (StoredCrash? retained, uint? haltedAfter) = await ReadRetainedAsync().ConfigureAwait(false);
        List<BootRecord>? boots = await ReadHistoryAsync().ConfigureAwait(false);
        Blackbox? blackbox = await ReadBlackboxAsync().ConfigureAwait(false);
        return new(retained, boots ?? [], blackbox) { HaltedAfter = haltedAfter };
    }

    public async Task<(StoredCrash? Crash, uint? HaltedAfter)> ReadRetainedAsync()
    {
        byte[] record = new byte[StoredCrash.RetainedSize];
        uint? count = await AskAsync(StorageCommand.Read, StorageArea.Retained, 0, record).ConfigureAwait(false);
        return (count is null ? null : StoredCrash.FindRetained(record), service.IsHalted ? count : null);
    }

    /// <summary>Supplies the time first. Null when there is no history, and empty when it is not formatted.</summary>
    public async Task<List<BootRecord>?> ReadHistoryAsync()
    {
        if (await DescribeAsync(StorageArea.History).ConfigureAwait(false) is not var (geometry, _))
        {
            return null;
        }

        // It is no failure when there is no record, or no room in it, to take the time.
        await service.RequestAsync(
            StorageCommand.SetTime, StorageArea.History, (uint)time.GetUtcNow().ToUnixTimeSeconds(), default,
            cancellationToken).ConfigureAwait(false);
        uint size = Math.Min(geometry.Size, BootRecord.MaxBoots * BootRecord.Size);
        return BootRecord.FindAll(await ReadAsync(StorageArea.History, size).ConfigureAwait(false));
    }

    public async Task<Blackbox?> ReadBlackboxAsync()
    {
        if (await DescribeAsync(StorageArea.Blackbox).ConfigureAwait(false) is not var (told, used))
        {
            return null;
        }

        _blackboxUsed = Math.Min(used, told.Size) & ~(told.BlockSize - 1);
        var geometry = new BlackboxGeometry((int)told.BlockSize, told.EraseSize == 0 ? 2 : 1)
        {
            Spec = told.Spec,
            Size = (int)told.Size,
            EraseSize = (int)told.EraseSize,
            Erased = (byte)told.Erased,
        };
        uint size = _blackboxUsed == 0 ? 0 : Math.Min(_blackboxUsed + told.BlockSize, told.Size);
        return Blackbox.Read(
            geometry, await ReadAsync(StorageArea.Blackbox, size).ConfigureAwait(false), (int)_blackboxUsed);
    }

    /// <summary>Erases what <see cref="ReadBlackboxAsync"/> read, a piece at a time.</summary>
    public async Task EraseBlackboxAsync()
    {
        while (_blackboxUsed != 0)
        {
            uint? left = await AskAsync(StorageCommand.Erase, StorageArea.Blackbox, _blackboxUsed)
                .ConfigureAwait(false);
            _blackboxUsed = left < _blackboxUsed ? left.Value : throw new StorageException(
                $"the blackbox's block before 0x{_blackboxUsed:x} does not erase; check the device");
        }
    }

    public Task FormatHistoryAsync() => AskAsync(StorageCommand.Format, StorageArea.History, 0);

    public Task MarkReportedAsync(BootRecord boot) =>
        AskAsync(StorageCommand.MarkReported, StorageArea.History, boot.Sequence);

    public Task ClearRetainedAsync(StoredCrash crash) =>
        AskAsync(StorageCommand.Clear, StorageArea.Retained, BitConverter.ToUInt32(crash.Source.Span[^4..]));

    /// <summary>Clears the count of crashes. Firmware that is halted at its limit then resets itself.</summary>
    public async Task ResumeAsync()
    {
        try
        {
            await AskAsync(StorageCommand.Resume, StorageArea.Retained, 0).ConfigureAwait(false);
        }
        catch (StorageRestartException) when (service.IsHalted)
        {
            // The reset came before its answer could be read.
        }
    }

    private async Task<(StorageGeometry Geometry, uint Value)?> DescribeAsync(StorageArea area)
    {
        byte[] data = new byte[GeometrySize];
        if (await AskAsync(StorageCommand.Describe, area, 0, data).ConfigureAwait(false) is not uint value)
        {
            return null;
        }

        var geometry = new StorageGeometry(new KaitaiStream(data));
        bool possible = geometry is { Size: <= StorageSpec.MaxSize, EraseSize: <= StorageSpec.MaxSize }
            && geometry.BlockSize is >= BlackboxGeometry.MinBlockSize and <= BlackboxGeometry.MaxBlockSize
            && BitOperations.IsPow2(geometry.BlockSize) && geometry.Size % geometry.BlockSize == 0;
        return possible ? (geometry, value) : throw new StorageException(
            $"the firmware gives its {Name(area)} {geometry.Size} bytes in blocks of {geometry.BlockSize}, "
            + "which cannot be; restart the DSP");
    }

    private async Task<byte[]> ReadAsync(StorageArea area, uint size)
    {
        byte[] bytes = new byte[size];
        for (int at = 0; at < bytes.Length; at += service.DataSize)
        {
            Memory<byte> piece = bytes.AsMemory(at, Math.Min(service.DataSize, bytes.Length - at));
            (StorageResult result, _) = await service
                .RequestAsync(StorageCommand.Read, area, (uint)at, piece, cancellationToken).ConfigureAwait(false);

            // What cannot be read shows as damage, and must not hide the rest.
            if (result == StorageResult.DeviceFailed)
            {
                piece.Span.Fill((byte)'?');
            }
            else if (result != StorageResult.Ok)
            {
                throw Refusal(StorageCommand.Read, area, result);
            }
        }

        return bytes;
    }

    /// <summary>The answer's value; null when the firmware has no such thing.</summary>
    private async Task<uint?> AskAsync(
        StorageCommand command, StorageArea area, uint argument, Memory<byte> data = default) =>
        await service.RequestAsync(command, area, argument, data, cancellationToken).ConfigureAwait(false) switch
        {
            (StorageResult.Ok, uint value) => value,
            (StorageResult.NotFound, _) => null,
            (StorageResult result, _) => throw Refusal(command, area, result),
        };

    private static string Name(StorageArea area) => area switch
    {
        StorageArea.Retained => "retained record",
        StorageArea.History => "boot history",
        _ => "blackbox",
    };

    private static StorageException Refusal(StorageCommand command, StorageArea area, StorageResult result) =>
        new(result switch
        {
            StorageResult.Changed => $"the {Name(area)} has changed since it was read, and is kept; read it again",
            StorageResult.DeviceFailed => $"the memory of the {Name(area)} failed; check the device",
            _ => $"the firmware refused storage command {(uint)command} for its {Name(area)} with {(int)result}; "
                + "check that it and dspexc are of one version",
        });
}
