using System.Runtime.InteropServices;
using DspExc.Driver.Links.Usb;

namespace DspExc.Tests.Driver.Links;

/// <summary>
/// A USB bus under umockdev, on which the firmware's device side serves a board's window to the real libusb.
/// </summary>
internal sealed partial class EmulatedUsb : IDisposable
{
    public const string Device = "usb:1209:0001";

    /// <summary>What a transfer can end with in place of a length: minus EPIPE, ESHUTDOWN and EPROTO.</summary>
    public const int Stall = -32, Unplugged = -108, Garbled = -71;

    private const string Library = "emulated-usb";

    private readonly Board _board;
    private readonly Action _reset;
    private readonly NativeMeddler _meddle;
    private readonly Dictionary<int, nint> _ports = [];
    private int _resets;

    public EmulatedUsb(Board board)
    {
        string path = Environment.GetEnvironmentVariable(UmockdevTestClassAttribute.LibraryVariable)!;
        NativeLibrary.SetDllImportResolver(
            typeof(EmulatedUsb).Assembly, (name, _, _) => name == Library ? NativeLibrary.Load(path) : 0);
        _board = board;
        _reset = () =>
        {
            Interlocked.Increment(ref _resets);
            _ = board.Emulator.ExecuteAsync("system_reset");
        };
        _meddle = (setup, data, result) => Meddle(new((UsbRequest)Marshal.ReadByte(setup, 1), data, result));
        Start();
    }

    private delegate int NativeMeddler(nint setup, nint data, int result);

    /// <summary>Gets each transfer as the device served it, and returns the result that the host is to see.</summary>
    public Func<Transfer, int> Meddle { get; set; } = transfer => transfer.Result;

    public int Resets => _resets;

    public void Plug(
        int port = 1, bool announces = true, bool resets = true, uint windowSize = 1 << 20, uint bufferSize = 4096) =>
        _ports.Add(port, Plug(
            port, announces, _board.Emulator.WindowPath, windowSize, bufferSize,
            resets ? Marshal.GetFunctionPointerForDelegate(_reset) : 0,
            Marshal.GetFunctionPointerForDelegate(_meddle)));

    public void Unplug(int port = 1)
    {
        Remove(_ports[port]);
        _ports.Remove(port);
    }

    public void Dispose() => Stop();

    [LibraryImport(Library, EntryPoint = "bus_start")]
    private static partial void Start();

    [LibraryImport(Library, EntryPoint = "bus_stop")]
    private static partial void Stop();

    [LibraryImport(Library, EntryPoint = "bus_plug", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint Plug(
        int port, [MarshalAs(UnmanagedType.U1)] bool announces, string windowPath, uint windowSize, uint bufferSize,
        nint reset, nint meddle);

    [LibraryImport(Library, EntryPoint = "bus_unplug")]
    private static partial void Remove(nint device);

    internal readonly record struct Transfer(UsbRequest Request, nint Data, int Result);
}
