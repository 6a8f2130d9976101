using DspExc.Formats.Generated;
using Kaitai;

namespace DspExc.Driver.Links.Usb;

/// <summary>The vendor requests of docs/links.md.</summary>
internal enum UsbRequest : byte
{
    Info = 0xD0,
    Read,
    Write,
    Reset,
}

/// <summary>An open device, until it is unplugged.</summary>
internal sealed class UsbConnection : IDisposable
{
    private const byte VendorIn = 0xC0, VendorOut = 0x40;
    private const int InfoSize = 16, MajorVersion = 1;
    private const uint TransferLimitMs = 5000;

    private readonly UsbName _name;
    private readonly nint _handle;
    private int? _claimed;

    /// <param name="device">A device that has the interface.</param>
    /// <param name="exclusive">Claims the interface, which the system grants to one host at a time.</param>
    public UsbConnection(UsbDevice device, bool exclusive)
    {
        _name = device.Name;
        Check(Libusb.Open(device.Pointer, out _handle), "open");
        try
        {
            if (exclusive)
            {
                Check(Libusb.ClaimInterface(_handle, device.Interface!.Value), "claim");
                _claimed = device.Interface;
            }

            Info = ReadInfo();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public UsbInfo Info { get; }

    /// <summary>Whether a transfer has failed in a way that this handle may not recover from.</summary>
    public bool IsBroken { get; private set; }

    /// <summary>Returns how many bytes went through.</summary>
    public int Transfer(UsbRequest request, uint offset, Span<byte> data)
    {
        byte type = request is UsbRequest.Info or UsbRequest.Read ? VendorIn : VendorOut;
        int result = Libusb.ControlTransfer(
            _handle, type, (byte)request, (ushort)offset, (ushort)(offset >> 16), data, (ushort)data.Length,
            TransferLimitMs);

        // A control endpoint's stall ends with the next request.
        IsBroken |= result < 0 && result != Libusb.Stalled;
        return Check(result, "reach");
    }

    public void Dispose()
    {
        if (_claimed is { } number)
        {
            _ = Libusb.ReleaseInterface(_handle, number);
        }

        Libusb.Close(_handle);
    }

    private UsbInfo ReadInfo()
    {
        byte[] reply = new byte[InfoSize];
        if (Transfer(UsbRequest.Info, 0, reply) < InfoSize || !reply.AsSpan().StartsWith("DXCU"u8))
        {
            throw new DspLinkException($"{_name} does not describe its window; check its firmware's request callback");
        }

        var info = new UsbInfo(new KaitaiStream(reply));
        return info.Major == MajorVersion
            ? info
            : throw new DspLinkException($"{_name} speaks version {info.Major} of the USB protocol; update dspexc")
            {
                IsPermanent = true,
            };
    }

    /// <summary>None of these is permanent: just after a device is plugged in, udev has yet to grant access.</summary>
    private int Check(int result, string verb) => result >= 0 ? result : throw new DspLinkException(result switch
    {
        Libusb.AccessDenied or Libusb.NotSupported when OperatingSystem.IsWindows() =>
            $"cannot {verb} {_name}; close any program that has it open, and give its interface the WinUSB driver",
        Libusb.AccessDenied => $"no permission to open {_name}; install the udev rule 70-dspexc.rules, or run as root",
        Libusb.Busy => $"another host is attached to {_name}; stop it, or use 'dspexc capture --read-only'",
        Libusb.NoDevice => $"{_name} was unplugged; plug it in again",
        Libusb.Stalled => $"{_name} refused a request; check its firmware's request callback",
        Libusb.TimedOut => $"{_name} does not answer; check that its USB stack still runs after a crash",
        _ => $"cannot {verb} {_name}: {Libusb.Describe(result)}; check the cable",
    });
}
