using System.Globalization;

namespace DspExc.Driver.Links.Usb;

/// <param name="Vendor">The vendor id.</param>
/// <param name="Product">The product id.</param>
/// <param name="Port">The bus and the chain of ports, as in 1-4.2; null for any.</param>
internal sealed record UsbName(ushort Vendor, ushort Product, string? Port)
{
    /// <summary>Reads what follows <c>usb:</c>.</summary>
    public static UsbName Parse(string device)
    {
        string[] parts = device.Split('@', 2);
        return parts[0].Split(':') is [string first, string second]
            && TryParseId(first, out ushort vendor) && TryParseId(second, out ushort product) && parts is not [_, ""]
            ? new(vendor, product, parts.ElementAtOrDefault(1))
            : throw new DspLinkException(
                $"'usb:{device}' is not a device; write usb:VID:PID in hexadecimal, as 'dspexc devices' prints it");
    }

    public bool Matches(UsbName attached) => this == attached || this == attached with { Port = null };

    public override string ToString() => $"usb:{Vendor:x4}:{Product:x4}{(Port is null ? "" : "@" + Port)}";

    private static bool TryParseId(string text, out ushort id) => ushort.TryParse(
        text.AsSpan(text.StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? 2 : 0),
        NumberStyles.AllowHexSpecifier, null, out id);
}
