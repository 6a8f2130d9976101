namespace DspExc.Driver.Links.Usb;

/// <param name="Name">Its ids and port.</param>
/// <param name="Pointer">libusb's device, which lasts as long as the <see cref="UsbBus"/>.</param>
/// <param name="Interface">The number of the interface that announces the protocol, if it has one.</param>
internal sealed record UsbDevice(UsbName Name, nint Pointer, int? Interface);

/// <summary>
/// The devices attached at one moment. Listing them sends nothing to any, and needs no permission. Each has a libusb
/// context of its own, because an old one learns of new devices only from events, which a container does not get.
/// </summary>
internal sealed unsafe class UsbBus : IDisposable
{
    private const byte VendorClass = 0xFF, SubClass = (byte)'D', Protocol = (byte)'X';
    private const int MaxPortDepth = 7;

    private readonly nint _context;
    private readonly nint* _list;

    public UsbBus()
    {
        int status;
        try
        {
            status = Libusb.Init(out _context);
        }
        catch (DllNotFoundException failure)
        {
            string remedy = OperatingSystem.IsWindows() ? "put libusb-1.0.dll from libusb.info beside the program"
                : OperatingSystem.IsLinux() ? "install it (on Debian: apt-get install libusb-1.0-0)"
                : "install it";
            throw new DspLinkException($"libusb-1.0 is missing; {remedy}", failure) { IsPermanent = true };
        }

        if (status < 0)
        {
            throw new DspLinkException(
                $"libusb did not start: {Libusb.Describe(status)}; check that this machine or container has USB");
        }

        int count = (int)Libusb.GetDeviceList(_context, out _list);
        for (int i = 0; i < count; i++)
        {
            if (Libusb.GetDeviceDescriptor(_list[i], out Libusb.DeviceDescriptor ids) == 0)
            {
                Devices.Add(new(new(ids.Vendor, ids.Product, PortOf(_list[i])), _list[i], FindInterface(_list[i])));
            }
        }
    }

    public List<UsbDevice> Devices { get; } = [];

    /// <summary>
    /// The one device of that name, if it announces the protocol: to another, a request could mean anything.
    /// </summary>
    public UsbDevice Find(UsbName name) => Devices.FindAll(device => name.Matches(device.Name)) switch
    {
        [] => throw new DspLinkException($"{name} is not attached; plug it in, or see 'dspexc devices'"),
        [{ Interface: null }] => throw new DspLinkException(
            $"{name} has no DspExc interface; check the ids, and that its firmware serves the window"),
        [UsbDevice device] => device,
        var several => throw new DspLinkException(
            $"{several.Count} devices are {name}; name one with its port, as in {several[0].Name}"),
    };

    public void Dispose()
    {
        Libusb.FreeDeviceList(_list, 1);
        Libusb.Exit(_context);
    }

    private static string PortOf(nint device)
    {
        byte[] ports = new byte[MaxPortDepth];
        int depth = Math.Max(0, Libusb.GetPortNumbers(device, ports, ports.Length));
        return $"{Libusb.GetBusNumber(device)}-{string.Join('.', ports[..depth])}";
    }

    private static int? FindInterface(nint device)
    {
        if (Libusb.GetConfiguration(device, out Libusb.Configuration* configuration) != 0)
        {
            return null;
        }

        int? number = null;
        for (int i = 0; i < configuration->InterfaceCount; i++)
        {
            Libusb.Interface candidate = configuration->Interfaces[i];
            if (candidate.SettingCount > 0
                && *candidate.Settings is { Class: VendorClass, SubClass: SubClass, Protocol: Protocol })
            {
                number ??= candidate.Settings->Number;
            }
        }

        Libusb.FreeConfiguration(configuration);
        return number;
    }
}
