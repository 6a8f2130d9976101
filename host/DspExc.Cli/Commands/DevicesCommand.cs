using System.CommandLine;
using DspExc.Cli.Shell;
using DspExc.Driver;
using DspExc.Driver.Links.Usb;

namespace DspExc.Cli.Commands;

internal static class DevicesCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command(
            "devices",
            "List the USB devices that serve a DSP's window, as --device takes them.\nExample: dspexc devices");
        command.SetAction(_ =>
        {
            using var bus = new UsbBus();
            List<UsbDevice> devices = bus.Devices.FindAll(device => device.Interface is not null);
            foreach (UsbDevice device in devices.OrderBy(device => device.Name.Port, StringComparer.Ordinal))
            {
                terminal.Out.WriteLine($"{device.Name}  {Describe(device)}");
            }

            if (devices.Count == 0)
            {
                terminal.Tell("no USB device serves a window; mmap: and gdb: devices are not listed");
            }

            return ExitCode.Success;
        });
        return command;
    }

    private static string Describe(UsbDevice device)
    {
        try
        {
            using var connection = new UsbConnection(device, exclusive: false);
            string reset = connection.Info.ServesReset ? ", with reset" : "";
            return $"a window of {connection.Info.WindowSize} bytes{reset}";
        }
        catch (DspLinkException failure)
        {
            return failure.Message;
        }
    }
}
