using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace DspExc.Driver.Links;

/// <summary>
/// Linux calls for what .NET cannot do: map a file of unknown size, lock it, and make files and sockets with no name.
/// </summary>
internal static partial class Libc
{
    public const int NoSuchFile = 2, NotPermitted = 1, AccessDenied = 13, WouldBlock = 11, InvalidArgument = 22;
    public const int ReadOnly = 0, ReadWrite = 2, NonBlocking = 0x800, CloseOnExec = 0x80000, Synchronous = 0x101000;
    public const int LockExclusiveNow = 2 | 4, Unlock = 8;
    public const int ProtectRead = 1, ProtectWrite = 2, MapShared = 1;
    public const uint MemoryFileCloseOnExec = 1;
    public const int UnixDomain = 1, StreamSocket = 1;

    /// <summary>FIONCLEX.</summary>
    public const nuint KeepOnExec = 0x5450;

    private const int EmptyPath = 0x1000;
    private const uint WantTypeAndSize = 0x201;

    public static string LastError => Marshal.GetLastPInvokeErrorMessage().ToLowerInvariant();

    public static void RequireLinux(string scheme)
    {
        if (!OperatingSystem.IsLinux() || !Environment.Is64BitProcess)
        {
            throw new DspLinkException($"{scheme}: devices need 64-bit Linux; use a gdb: or usb: device here");
        }
    }

    /// <summary>
    /// The size of a regular file, which a PCI resource is too; null for a device, which reports none.
    /// </summary>
    public static ulong? SizeOf(SafeFileHandle file) =>
        Statx(file, "", EmptyPath, WantTypeAndSize, out FileStatus status) == 0 && (status.Mode & 0xF000) == 0x8000
            ? status.Size
            : null;

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    public static partial int Lock(SafeFileHandle file, int operation);

    [LibraryImport("libc", EntryPoint = "mmap", SetLastError = true)]
    public static partial nint Map(
        nint hint, nuint length, int protection, int flags, SafeFileHandle file, long offset);

    [LibraryImport("libc", EntryPoint = "munmap")]
    public static partial int Unmap(nint address, nuint length);

    [LibraryImport(
        "libc", EntryPoint = "memfd_create", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int CreateMemoryFile(string name, uint flags);

    [LibraryImport("libc", EntryPoint = "socketpair", SetLastError = true)]
    public static partial int CreateSocketPair(int domain, int type, int protocol, Span<int> ends);

    [LibraryImport("libc", EntryPoint = "ioctl")]
    public static partial int Control(SafeHandle file, nuint request);

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(SafeFileHandle file, string path, int flags, uint mask, out FileStatus status);

    /// <summary>struct statx, which unlike struct stat is the same on every architecture.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct FileStatus
    {
        [FieldOffset(28)]
        public ushort Mode;

        [FieldOffset(40)]
        public ulong Size;
    }
}
