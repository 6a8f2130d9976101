using System.Runtime.InteropServices;

namespace DspExc.Driver.Links;

/// <summary>Says why Linux would not open or map a window, and what helps.</summary>
internal static class MmapRefusal
{
    /// <summary>Takes the error as a number, since even building a message can overwrite the last one.</summary>
    public static string Describe(int error, string verb, string path) =>
        $"cannot {verb} {path}: {Marshal.GetPInvokeErrorMessage(error).ToLowerInvariant()}; " + error switch
        {
            Libc.AccessDenied => "run as root, or give your user read and write permission on it",
            Libc.NotPermitted => "run as root on a kernel without lockdown; "
                + "if a driver has claimed the range, unbind it or boot with iomem=relaxed",
            Libc.NoSuchFile => "check the path",
            Libc.InvalidArgument when PciDeviceOf(path) is { } device => ClaimedBar(device),
            _ => "name a PCI resource file, a UIO device or /dev/mem, and check the offset",
        };

    /// <summary>
    /// The link has checked the offset against the BAR's size, which leaves the kernel one reason for EINVAL.
    /// </summary>
    private static string ClaimedBar(DirectoryInfo device) =>
        new FileInfo(Path.Join(device.FullName, "driver")).LinkTarget is { } driver
            ? $"the driver {Path.GetFileName(driver)} has claimed this BAR, so boot with iomem=relaxed, "
                + $"or unbind it by writing {AddressOf(device)} to {Path.Join(device.FullName, "driver", "unbind")}"
            : "a driver has claimed this BAR, so boot with iomem=relaxed, or unbind the one that /proc/iomem names";

    /// <summary>The path may go through a link of another name, such as /sys/class/sound/card0/device.</summary>
    private static string AddressOf(DirectoryInfo device) => Path.GetFileName(device.LinkTarget ?? device.Name);

    /// <summary>The device's directory in sysfs, when the path leads to the file of one of its BARs.</summary>
    private static DirectoryInfo? PciDeviceOf(string path)
    {
        try
        {
            var file = new FileInfo(File.ResolveLinkTarget(Path.GetFullPath(path), true)?.FullName ?? path);
            return file.Name.StartsWith("resource", StringComparison.Ordinal) ? file.Directory : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
