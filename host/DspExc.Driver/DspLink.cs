using System.Globalization;
using DspExc.Driver.Links;
using DspExc.Driver.Links.Gdb;
using DspExc.Driver.Links.Usb;

namespace DspExc.Driver;

/// <summary>Opens the links that come with the driver.</summary>
public static class DspLink
{
    internal const string Forms = "qemu:ELF, mmap:PATH[@OFFSET], gdb:HOST:PORT@ADDRESS or usb:VID:PID";

    /// <summary>Opens a device. A <c>qemu:</c> device is an emulator that runs until the link is disposed.</summary>
    /// <param name="device">
    /// <c>qemu:ELF</c>, <c>mmap:PATH[@OFFSET]</c>, <c>gdb:HOST:PORT@ADDRESS</c> or <c>usb:VID:PID</c>.
    /// </param>
    /// <param name="cancellationToken">Cancels opening.</param>
    /// <returns>The link, which the caller owns.</returns>
    /// <exception cref="DspLinkException">
    /// The name is malformed, or the device is missing, forbidden or in use.
    /// </exception>
    public static Task<IDspLink> OpenAsync(string device, CancellationToken cancellationToken = default) =>
        OpenAsync(device, readOnly: false, cancellationToken);

    /// <summary>Opens a device that another driver owns, for <see cref="DspCaptureMode.ReadOnly"/>.</summary>
    /// <param name="device">As for <see cref="OpenAsync(string, CancellationToken)"/>.</param>
    /// <param name="cancellationToken">Cancels opening.</param>
    /// <returns>The link, which the caller owns. It needs no right to write, and shuts out no other host.</returns>
    /// <exception cref="DspLinkException">The name is malformed, or the device is missing or forbidden.</exception>
    public static Task<IDspLink> OpenReadOnlyAsync(string device, CancellationToken cancellationToken = default) =>
        OpenAsync(device, readOnly: true, cancellationToken);

    internal static async Task<IDspLink> OpenAsync(string device, bool readOnly, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(device);
        return device.Split(':', 2) switch
        {
            ["qemu", [_, ..] elf] =>
                await Emulator.StartAsync(EmulatorOptions.Parse(elf), cancellationToken).ConfigureAwait(false),
            ["mmap", [_, ..] place] => OpenMmap(place, readOnly ? MmapAccess.ReadOnly : MmapAccess.Exclusive),
            ["gdb", [_, ..] server] => await GdbLink.OpenAsync(server, cancellationToken).ConfigureAwait(false),
            ["usb", [_, ..] ids] => UsbLink.Open(ids, readOnly),
            _ => throw new DspLinkException($"'{device}' is not a device; write {Forms}"),
        };
    }

    private static MmapLink OpenMmap(string place, MmapAccess access)
    {
        // Paths under /sys hold @ too, so an offset can only follow the last slash.
        int at = place.LastIndexOf('@');
        if (at < 0 || place.IndexOf('/', at) >= 0 || File.Exists(place))
        {
            return MmapLink.Open(place, 0, access);
        }

        ReadOnlySpan<char> text = place.AsSpan(at + 1);
        bool parsed = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase)
            ? long.TryParse(text[2..], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out long offset)
            : long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out offset);
        return parsed && offset >= 0 && offset % 4 == 0
            ? MmapLink.Open(place[..at], offset, access)
            : throw new DspLinkException($"'{text}' is not an offset; write a multiple of 4, as in mmap:PATH@0x80000");
    }
}
