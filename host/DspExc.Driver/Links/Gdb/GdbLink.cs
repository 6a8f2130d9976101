using System.Buffers;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;

namespace DspExc.Driver.Links.Gdb;

/// <summary>
/// A window behind a GDB server, which reaches memory only while the target is halted. Halting is slow, so accesses
/// in a row share one halt. It ends when they pause, or when one repeats: the caller then waits for the target.
/// </summary>
internal sealed class GdbLink : IDspLink
{
    private const int PacketFraming = 4, DigitsInWord = 8;
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(2);
    private static readonly TimeSpan MinRun = TimeSpan.FromMilliseconds(1), MaxRun = TimeSpan.FromMilliseconds(100);

    private readonly GdbOptions _options;
    private readonly Timer _idle;

    /// <summary>Keeps the timer's resume out of an access. It guards all the fields below.</summary>
    private readonly SemaphoreSlim _turn = new(1);
    private readonly HashSet<(uint Offset, bool IsWrite)> _accessesInHalt = [];
    private GdbConnection? _connection;
    private long _haltedAt, _resumedAt;
    private bool _disposed;

    private GdbLink(GdbOptions options)
    {
        _options = options;
        _idle = new(state => _ = ResumeWhenIdleAsync());
    }

    /// <summary>Opens what follows <c>gdb:</c>.</summary>
    public static Task<GdbLink> OpenAsync(string device, CancellationToken cancellationToken) =>
        OpenAsync(GdbOptions.Parse(device), cancellationToken);

    public static async Task<GdbLink> OpenAsync(GdbOptions options, CancellationToken cancellationToken)
    {
        var link = new GdbLink(options);
        try
        {
            await link.ConnectAsync(cancellationToken).ConfigureAwait(false);
            return link;
        }
        catch
        {
            await link.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    public async ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken)
    {
        for (uint address = AddressOf(offset, words.Length); !words.IsEmpty;)
        {
            int most = 0;
            string reply = await AskAsync((address, false), Command, cancellationToken).ConfigureAwait(false);

            // A server may send less than was asked for.
            int count = reply.Length / DigitsInWord;
            ReadOnlySpan<char> digits = reply.AsSpan(0, count * DigitsInWord);
            Span<byte> target = MemoryMarshal.AsBytes(words.Span);
            if (count == 0 || count > most
                || Convert.FromHexString(digits, target, out _, out _) != OperationStatus.Done)
            {
                throw Refusal($"read 0x{address:x8}", reply, "check the address, and that the firmware has booted");
            }

            address += 4 * (uint)count;
            words = words[count..];

            string Command(int packetSize)
            {
                most = Math.Min(words.Length, (packetSize - PacketFraming) / DigitsInWord);
                return $"m{address:x},{4 * most:x}";
            }
        }
    }

    public async ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken)
    {
        uint address = AddressOf(offset, 1);
        string command = $"M{address:x},4:{Convert.ToHexStringLower(BitConverter.GetBytes(word))}";
        string reply = await AskAsync((address, true), _ => command, cancellationToken).ConfigureAwait(false);
        if (reply != "OK")
        {
            throw Refusal($"write 0x{address:x8}", reply, "check the address, and that the firmware has booted");
        }
    }

    public async ValueTask<bool> TryResetAsync(CancellationToken cancellationToken)
    {
        if (_options.ResetCommand is not { } monitor)
        {
            return false;
        }

        string command = "qRcmd," + Convert.ToHexStringLower(Encoding.UTF8.GetBytes(monitor));
        string reply = await AskAsync(null, _ => command, cancellationToken).ConfigureAwait(false);

        // Any other reply is OK, or the command's output.
        return reply is "" or ['E', _, _] or ['E', '.', ..]
            ? throw Refusal($"run '{monitor}'", reply, "check the command after reset=")
            : true;
    }

    public async ValueTask DisposeAsync()
    {
        await _turn.WaitAsync().ConfigureAwait(false);
        _disposed = true;
        await _idle.DisposeAsync().ConfigureAwait(false);
        await DisconnectAsync().ConfigureAwait(false);
        _turn.Release();
    }

    private uint AddressOf(uint offset, int words)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(offset % 4, 0u, nameof(offset));
        return (long)_options.Address + offset + (4L * words) <= 1L << 32
            ? _options.Address + offset
            : throw new DspLinkException($"a window at 0x{_options.Address:x8} would end past 4 GiB; check the address")
            {
                IsPermanent = true,
            };
    }

    /// <param name="access">What the command touches; null for one after which the target must run at once.</param>
    /// <param name="command">Makes the command for the connection's packet size.</param>
    /// <param name="cancellationToken">Cancels it, at the cost of the connection.</param>
    private async Task<string> AskAsync(
        (uint, bool)? access, Func<int, string> command, CancellationToken cancellationToken)
    {
        await _turn.WaitAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            _idle.Change(Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
            GdbConnection connection = _connection ?? await ConnectAsync(cancellationToken).ConfigureAwait(false);
            if (_options.Halts)
            {
                await HaltAsync(connection, access, cancellationToken).ConfigureAwait(false);
            }

            string reply = await connection.AskAsync(command(connection.PacketSize), cancellationToken)
                .ConfigureAwait(false);
            if (access is null)
            {
                await ResumeAsync().ConfigureAwait(false);
            }

            _idle.Change(Linger, Timeout.InfiniteTimeSpan);
            return reply;
        }
        catch
        {
            // Packets have no numbers, so a late reply would be taken for the next one.
            await DisconnectAsync().ConfigureAwait(false);
            throw;
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task HaltAsync(GdbConnection connection, (uint, bool)? access, CancellationToken cancellationToken)
    {
        if (access is { } place && _accessesInHalt.Contains(place))
        {
            await ResumeAsync().ConfigureAwait(false);
        }

        if (!connection.IsHalted)
        {
            // The target gets as long to run as it last stood still, however eagerly it is polled.
            long share = Math.Clamp(Stopwatch.GetElapsedTime(_haltedAt, _resumedAt).Ticks, MinRun.Ticks, MaxRun.Ticks);
            double owed = (new TimeSpan(share) - Stopwatch.GetElapsedTime(_resumedAt)).TotalMilliseconds;
            await Task.Delay(Math.Max(0, (int)Math.Ceiling(owed)), CancellationToken.None).ConfigureAwait(false);
            _haltedAt = Stopwatch.GetTimestamp();
            await connection.HaltAsync(cancellationToken).ConfigureAwait(false);
        }

        _accessesInHalt.Add(access ?? default);
    }

    private async Task ResumeAsync()
    {
        if (_connection is { IsHalted: true })
        {
            _accessesInHalt.Clear();
            await _connection.ResumeAsync().ConfigureAwait(false);
            _resumedAt = Stopwatch.GetTimestamp();
        }
    }

    private async Task ResumeWhenIdleAsync()
    {
        await _turn.WaitAsync().ConfigureAwait(false);
        try
        {
            await ResumeAsync().ConfigureAwait(false);
        }
        catch (DspLinkException)
        {
            // The next access connects again, and says so if it cannot.
            await DisconnectAsync().ConfigureAwait(false);
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task<GdbConnection> ConnectAsync(CancellationToken cancellationToken)
    {
        _connection = new(_options);
        _accessesInHalt.Clear();
        await _connection.OpenAsync(cancellationToken).ConfigureAwait(false);
        _haltedAt = _resumedAt = Stopwatch.GetTimestamp();
        return _connection;
    }

    private ValueTask DisconnectAsync() => Interlocked.Exchange(ref _connection, null)?.DisposeAsync() ?? default;

    private DspLinkException Refusal(string what, string reply, string remedy) =>
        new($"{_options.Server} did not {what}: it replied '{reply[..Math.Min(reply.Length, 60)]}'; {remedy}");
}
