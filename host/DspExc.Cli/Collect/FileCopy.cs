using System.Buffers;
using System.Diagnostics;
using System.Runtime.InteropServices;
using DspExc.Readers.Sof;

namespace DspExc.Cli.Collect;

internal enum FileEnd
{
    Comes,

    /// <summary>A log, whose reader waits for the next entry.</summary>
    NeverComes,
}

/// <param name="Bytes">What was read, which may be a part.</param>
/// <param name="Problem">Why it is not all.</param>
internal sealed record CopiedFile(byte[] Bytes, string? Problem);

/// <summary>
/// Reads one of the kernel's files on a thread of its own. SOF's traces ignore O_NONBLOCK, so the only way not to
/// wait for them is to leave that thread behind.
/// </summary>
internal sealed class FileCopy
{
    public const string NeedsRoot = "permission denied; run it with sudo, on a kernel that is not locked down";

    private const int MaxSize = 64 << 20;
    private const int Busy = 16, InvalidArgument = 22, BrokenPipe = 32;

    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LogLimit = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Quiet = TimeSpan.FromSeconds(1);

    private readonly Lock _lock = new();
    private readonly ArrayBufferWriter<byte> _bytes = new();
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Thread _reader;
    private readonly FileEnd _end;
    private TimeSpan _lastData;
    private string? _problem;

    /// <param name="path">Its path on the machine.</param>
    /// <param name="place">Its path here.</param>
    /// <param name="end">How it behaves on the machine. A copy of a log has a size, and ends.</param>
    public FileCopy(string path, string place, FileEnd end)
    {
        Path = path;
        _end = File.Exists(place) && new FileInfo(place).Length > 0 ? FileEnd.Comes : end;
        _reader = new Thread(() => Read(place)) { IsBackground = true };
        _reader.Start();
    }

    public string Path { get; }

    /// <summary>Waits until the file has ended, or a log has fallen quiet, or the time is up.</summary>
    public CopiedFile Finish()
    {
        bool hasEnded;
        while (!(hasEnded = _reader.Join(millisecondsTimeout: 20)) && !IsTimeUp())
        {
        }

        lock (_lock)
        {
            return new(
                _bytes.WrittenSpan.ToArray(),
                hasEnded || _end == FileEnd.NeverComes ? _problem : $"it did not end within {Limit.Seconds} s");
        }
    }

    /// <summary>The exception's own message has the path here, which may hold a user's name.</summary>
    private static string Describe(Exception failure) => failure switch
    {
        FileNotFoundException or DirectoryNotFoundException or ArgumentException => "there is no such file",
        UnauthorizedAccessException => NeedsRoot,
        { HResult: Busy } => "another program is reading it; attach what that one saved",
        { HResult: InvalidArgument } => "the driver refuses it, as it does once the DSP is suspended",
        _ => Marshal.GetPInvokeErrorMessage(failure.HResult).ToLowerInvariant(),
    };

    private bool IsTimeUp()
    {
        lock (_lock)
        {
            return _end == FileEnd.Comes
                ? _clock.Elapsed > Limit
                : _clock.Elapsed > LogLimit || _clock.Elapsed - _lastData > Quiet;
        }
    }

    private void Read(string place)
    {
        try
        {
            using var file = new FileStream(place, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);
            while (ReadOnce(file))
            {
            }
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            _problem = Directory.Exists(place) ? "it is a directory" : Describe(failure);
        }
    }

    private bool ReadOnce(FileStream file)
    {
        // mtrace claims to fill the whole buffer, and show reads that in whole pages. A record of kmsg needs two.
        byte[] buffer = new byte[4 * MtraceDecoder.MaxPiece];
        int count;
        try
        {
            count = file.Read(buffer);
        }
        catch (IOException overwritten) when (overwritten.HResult == BrokenPipe)
        {
            // /dev/kmsg has dropped its oldest records, and goes on with the next.
            return !IsTimeUp();
        }

        lock (_lock)
        {
            _bytes.Write(buffer.AsSpan(0, count));
            _lastData = _clock.Elapsed;
            _problem = _bytes.WrittenCount > MaxSize ? $"only its first {MaxSize >> 20} MiB were read" : null;
            return count > 0 && _problem is null;
        }
    }
}
