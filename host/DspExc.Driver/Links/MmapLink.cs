using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace DspExc.Driver.Links;

internal enum MmapAccess
{
    /// <summary>Reads and writes as the window's only host.</summary>
    Exclusive,

    /// <summary>Reads beside whoever owns the window. The mapping itself forbids writes.</summary>
    ReadOnly,

    /// <summary>Reads and writes without the lock, as the board's own hardware would.</summary>
    Unlocked,
}

/// <summary>
/// A window in a file that can be mapped: a PCI resource, a UIO device, /dev/mem or an emulator's memory.
/// </summary>
internal sealed unsafe class MmapLink : IDspLink
{
    private readonly SafeFileHandle _file;
    private readonly string _path;
    private readonly MmapAccess _access;
    private readonly long _firstPage;
    private readonly uint _offsetInPage;
    private readonly bool _hasSize;
    private nint _mapping;
    private nuint _mappedBytes;

    private MmapLink(SafeFileHandle file, string path, long offset, MmapAccess access)
    {
        (_file, _path, _access) = (file, path, access);
        _offsetInPage = (uint)(offset % Environment.SystemPageSize);
        _firstPage = offset - _offsetInPage;
        _hasSize = Libc.SizeOf(file) is not null;
    }

    public static MmapLink Open(string path, long offset = 0, MmapAccess access = MmapAccess.Exclusive)
    {
        Libc.RequireLinux("mmap");

        // O_SYNC makes /dev/mem uncached; O_NONBLOCK keeps a named pipe from blocking the open.
        int flags = Libc.Synchronous | Libc.NonBlocking | Libc.CloseOnExec;
        int descriptor = Libc.Open(path, flags | (access == MmapAccess.ReadOnly ? Libc.ReadOnly : Libc.ReadWrite));
        if (descriptor < 0)
        {
            throw Refusal(Marshal.GetLastPInvokeError(), "open", path);
        }

        var file = new SafeFileHandle(descriptor, ownsHandle: true);
        if (access == MmapAccess.Exclusive && Libc.Lock(file, Libc.LockExclusiveNow) != 0
            && Marshal.GetLastPInvokeError() == Libc.WouldBlock)
        {
            file.Dispose();
            throw Failure($"another host is attached to {path}; stop it, or use 'dspexc capture --read-only'");
        }

        return new MmapLink(file, path, offset, access);
    }

    public ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        uint* source = Reach(offset, words.Length);
        Span<uint> target = words.Span;
        Interlocked.MemoryBarrier();

        // Not a block copy: device memory may fault on, or misread, any access but an aligned word.
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = Volatile.Read(ref source[i]);
        }

        return ValueTask.CompletedTask;
    }

    public ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (_access == MmapAccess.ReadOnly)
        {
            throw Failure($"{_path} was opened read-only; open it for writing to change it");
        }

        uint* target = Reach(offset, 1);
        Interlocked.MemoryBarrier();
        Volatile.Write(ref *target, word);
        return ValueTask.CompletedTask;
    }

    public ValueTask<bool> TryResetAsync(CancellationToken cancellationToken) => ValueTask.FromResult(false);

    public ValueTask DisposeAsync()
    {
        if (!_file.IsClosed)
        {
            Unmap();

            // A child between fork and exec shares the descriptor, so closing alone might not free the lock.
            _ = Libc.Lock(_file, Libc.Unlock);
            _file.Dispose();
        }

        return ValueTask.CompletedTask;
    }

    /// <summary>
    /// Maps as far as an access needs: a device reports no size, and refuses a mapping beyond its end.
    /// </summary>
    private uint* Reach(uint offset, int words)
    {
        ObjectDisposedException.ThrowIf(_file.IsClosed, this);
        ArgumentOutOfRangeException.ThrowIfNotEqual(offset % 4, 0u, nameof(offset));
        ulong end = (ulong)_offsetInPage + offset + (4 * (ulong)words);

        // Asked each time, because touching a file that has shrunk raises SIGBUS.
        if (_hasSize && Libc.SizeOf(_file) is { } size && (ulong)_firstPage + end > size)
        {
            throw Failure($"{_path} has {size} bytes, too few for the window; check the path and the offset");
        }

        if (end > _mappedBytes)
        {
            Unmap();
            ulong page = (ulong)Environment.SystemPageSize;
            var length = (nuint)((end + page - 1) / page * page);
            int protection = Libc.ProtectRead | (_access == MmapAccess.ReadOnly ? 0 : Libc.ProtectWrite);
            nint mapping = Libc.Map(0, length, protection, Libc.MapShared, _file, _firstPage);
            if (mapping == -1)
            {
                throw Refusal(Marshal.GetLastPInvokeError(), "map", _path);
            }

            (_mapping, _mappedBytes) = (mapping, length);
        }

        return (uint*)((byte*)_mapping + _offsetInPage + offset);
    }

    private void Unmap()
    {
        if (_mappedBytes != 0)
        {
            _ = Libc.Unmap(_mapping, _mappedBytes);
            _mappedBytes = 0;
        }
    }

    private static DspLinkException Refusal(int error, string verb, string path) =>
        Failure(MmapRefusal.Describe(error, verb, path));

    private static DspLinkException Failure(string message) => new(message) { IsPermanent = true };
}
