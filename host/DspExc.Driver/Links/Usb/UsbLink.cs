using System.Runtime.InteropServices;

namespace DspExc.Driver.Links.Usb;

/// <summary>A window behind vendor requests on a USB device's control endpoint. Transfers block the caller.</summary>
internal sealed class UsbLink : IDspLink
{
    /// <summary>The longest control transfer that Linux and Windows take.</summary>
    private const int MaxTransfer = 4096;

    private readonly UsbName _name;
    private readonly bool _readOnly;
    private UsbBus? _bus;
    private UsbConnection? _connection;
    private bool _disposed;

    private UsbLink(UsbName name, bool readOnly) => (_name, _readOnly) = (name, readOnly);

    /// <summary>Opens what follows <c>usb:</c>. A read-only link works beside another host.</summary>
    public static UsbLink Open(string device, bool readOnly = false)
    {
        var link = new UsbLink(UsbName.Parse(device), readOnly);
        link.Connect();
        return link;
    }

    public ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken)
    {
        Span<byte> rest = MemoryMarshal.AsBytes(words.Span);
        UsbConnection connection = Reach(offset, rest.Length);
        while (!rest.IsEmpty)
        {
            cancellationToken.ThrowIfCancellationRequested();

            // A device sends no more than its buffer holds. Part of a word is read again, whole.
            int count = connection.Transfer(UsbRequest.Read, offset, rest[..Math.Min(rest.Length, MaxTransfer)]) & ~3;
            offset += count > 0
                ? (uint)count
                : throw new DspLinkException($"{_name} sent less than a word; check its firmware's request callback");
            rest = rest[count..];
        }

        return ValueTask.CompletedTask;
    }

    public ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken)
    {
        RequireWritable(cancellationToken);
        return Reach(offset, 4).Transfer(UsbRequest.Write, offset, BitConverter.GetBytes(word)) == 4
            ? ValueTask.CompletedTask
            : throw new DspLinkException($"{_name} took only part of a word; check the cable");
    }

    public ValueTask<bool> TryResetAsync(CancellationToken cancellationToken)
    {
        RequireWritable(cancellationToken);
        UsbConnection connection = Connect();
        if (!connection.Info.ServesReset)
        {
            return new(false);
        }

        try
        {
            connection.Transfer(UsbRequest.Reset, 0, []);
        }
        catch (DspLinkException) when (connection.IsBroken)
        {
            // The reset may take USB down before the request ends. The boot number tells whether it worked.
        }

        return new(true);
    }

    public ValueTask DisposeAsync()
    {
        _disposed = true;
        Disconnect();
        return ValueTask.CompletedTask;
    }

    private void RequireWritable(CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (_readOnly)
        {
            throw Permanent($"{_name} was opened read-only; open it for writing to change it");
        }
    }

    private UsbConnection Reach(uint offset, int bytes)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(offset % 4, 0u, nameof(offset));
        UsbConnection connection = Connect();
        return offset + (long)bytes <= connection.Info.WindowSize
            ? connection
            : throw Permanent(
                $"{_name} serves {connection.Info.WindowSize} bytes, too few for the window; correct its firmware");
    }

    private UsbConnection Connect()
    {
        ObjectDisposedException.ThrowIf(_disposed, this);
        if (_connection is { IsBroken: false })
        {
            return _connection;
        }

        Disconnect();
        try
        {
            _bus = new();
            return _connection = new(_bus.Find(_name), exclusive: !_readOnly);
        }
        catch
        {
            Disconnect();
            throw;
        }
    }

    private void Disconnect()
    {
        _connection?.Dispose();
        _bus?.Dispose();
        (_connection, _bus) = (null, null);
    }

    private static DspLinkException Permanent(string message) => new(message) { IsPermanent = true };
}
