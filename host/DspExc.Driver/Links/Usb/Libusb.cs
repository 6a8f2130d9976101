using System.Reflection;
using System.Runtime.InteropServices;

namespace DspExc.Driver.Links.Usb;

/// <summary>The few calls of libusb-1.0 that the link needs. The library is loaded by the first of them.</summary>
internal static unsafe partial class Libusb
{
    public const int AccessDenied = -3, NoDevice = -4, Busy = -6, TimedOut = -7, Stalled = -9, NotSupported = -12;

    private const string Library = "libusb-1.0";

    // Linux has the name without a version only with the development package.
    static Libusb() => NativeLibrary.SetDllImportResolver(typeof(Libusb).Assembly, Resolve);

    public static string Describe(int error) => Marshal.PtrToStringUTF8(ErrorText(error))!.ToLowerInvariant();

    [LibraryImport(Library, EntryPoint = "libusb_init")]
    public static partial int Init(out nint context);

    [LibraryImport(Library, EntryPoint = "libusb_exit")]
    public static partial void Exit(nint context);

    [LibraryImport(Library, EntryPoint = "libusb_get_device_list")]
    public static partial nint GetDeviceList(nint context, out nint* list);

    [LibraryImport(Library, EntryPoint = "libusb_free_device_list")]
    public static partial void FreeDeviceList(nint* list, int unreferenceDevices);

    [LibraryImport(Library, EntryPoint = "libusb_get_bus_number")]
    public static partial byte GetBusNumber(nint device);

    [LibraryImport(Library, EntryPoint = "libusb_get_port_numbers")]
    public static partial int GetPortNumbers(nint device, Span<byte> ports, int length);

    [LibraryImport(Library, EntryPoint = "libusb_get_device_descriptor")]
    public static partial int GetDeviceDescriptor(nint device, out DeviceDescriptor descriptor);

    [LibraryImport(Library, EntryPoint = "libusb_get_active_config_descriptor")]
    public static partial int GetConfiguration(nint device, out Configuration* configuration);

    [LibraryImport(Library, EntryPoint = "libusb_free_config_descriptor")]
    public static partial void FreeConfiguration(Configuration* configuration);

    [LibraryImport(Library, EntryPoint = "libusb_open")]
    public static partial int Open(nint device, out nint handle);

    [LibraryImport(Library, EntryPoint = "libusb_close")]
    public static partial void Close(nint handle);

    [LibraryImport(Library, EntryPoint = "libusb_claim_interface")]
    public static partial int ClaimInterface(nint handle, int number);

    [LibraryImport(Library, EntryPoint = "libusb_release_interface")]
    public static partial int ReleaseInterface(nint handle, int number);

    [LibraryImport(Library, EntryPoint = "libusb_control_transfer")]
    public static partial int ControlTransfer(
        nint handle, byte type, byte request, ushort value, ushort index, Span<byte> data, ushort length, uint limitMs);

    [LibraryImport(Library, EntryPoint = "libusb_strerror")]
    private static partial nint ErrorText(int error);

    private static nint Resolve(string name, Assembly assembly, DllImportSearchPath? searchPath) =>
        name == Library && NativeLibrary.TryLoad(Library + ".so.0", out nint library) ? library : 0;

    [StructLayout(LayoutKind.Explicit, Size = 18)]
    public struct DeviceDescriptor
    {
        [FieldOffset(8)]
        public ushort Vendor;

        [FieldOffset(10)]
        public ushort Product;
    }

    /// <summary>The start of <c>libusb_config_descriptor</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Configuration
    {
        public byte Length, Type;
        public ushort TotalLength;
        public byte InterfaceCount, Value, Name, Attributes, MaxPower;
        public Interface* Interfaces;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Interface
    {
        public Setting* Settings;
        public int SettingCount;
    }

    /// <summary>The start of <c>libusb_interface_descriptor</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    public struct Setting
    {
        public byte Length, Type, Number, Alternate, Endpoints, Class, SubClass, Protocol;
    }
}
