using System.Globalization;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using System.Text;

namespace DspExc.Driver.Links;

/// <summary>
/// An emulated machine's physical memory, through QEMU's qtest protocol, which does not halt the cores. It is spoken
/// on a socket pair: that has no name, so nobody else can connect and nothing is left behind.
/// </summary>
internal sealed class GuestMemory : IDisposable
{
    /// <summary>So few that the requests fit the socket's buffer while QEMU waits for us to take its replies.</summary>
    private const int WordsAtOnce = 1024;

    /// <summary>Up to here, a request for each word costs no more than two for the block.</summary>
    private const int FewWords = 2;

    private static readonly TimeSpan ReplyLimit = TimeSpan.FromMinutes(1);

    private readonly SafeSocketHandle _qemusEnd;
    private readonly NetworkStream _stream;
    private readonly StreamReader _replies;
    private readonly SemaphoreSlim _oneExchange = new(1);
    private bool _isOutOfStep;

    public GuestMemory()
    {
        Span<int> ends = stackalloc int[2];
        if (Libc.CreateSocketPair(Libc.UnixDomain, Libc.StreamSocket | Libc.CloseOnExec, 0, ends) != 0)
        {
            throw new DspLinkException($"cannot make a socket for QEMU: {Libc.LastError}; close some files");
        }

        _qemusEnd = new(ends[1], ownsHandle: true);
        _stream = new(new Socket(new SafeSocketHandle(ends[0], ownsHandle: true)), ownsSocket: true);
        _replies = new(_stream, Encoding.ASCII, detectEncodingFromByteOrderMarks: false, bufferSize: 16 << 10);
    }

    /// <summary>Starts a QEMU that inherits the other end, given the arguments that this adds.</summary>
    public async Task<QemuProcess> ConnectAsync(Func<string[], Task<QemuProcess>> start)
    {
        // Our copy is closed at once, so that QEMU's end is also the end of the replies.
        using (_qemusEnd)
        {
            _ = Libc.Control(_qemusEnd, Libc.KeepOnExec);

            // Naming the accelerator keeps qtest from running the machine, and its clock, itself.
            return await start(
            [
                "-accel", "tcg", "-chardev", $"socket,id=qtest,fd={_qemusEnd.DangerousGetHandle()}",
                "-qtest", "chardev:qtest", "-qtest-log", "none",
            ]).ConfigureAwait(false);
        }
    }

    /// <summary>Reads whole words, as if in ascending order.</summary>
    /// <exception cref="IOException">QEMU has ended.</exception>
    public async Task ReadAsync(long address, Memory<uint> words, CancellationToken cancellationToken)
    {
        for (int done = 0; done < words.Length; done += WordsAtOnce)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Memory<uint> block = words.Slice(done, Math.Min(WordsAtOnce, words.Length - done));
            await ReadBlockAsync(address + (4L * done), block).ConfigureAwait(false);
        }
    }

    /// <exception cref="IOException">QEMU has ended.</exception>
    public Task WriteAsync(long address, uint word) => ExchangeAsync([$"writel 0x{address:x} 0x{word:x}"]);

    public void Dispose()
    {
        _qemusEnd.Dispose();
        _replies.Dispose();
        _stream.Dispose();
        _oneExchange.Dispose();
    }

    private static DspLinkException Failure(string cause, Exception? inner = null) =>
        new($"QEMU {cause} an access to its memory; start it again", inner) { IsPermanent = true };

    /// <summary>A long reply is cut short when QEMU ends while sending it.</summary>
    private static byte[] Decode(string base64, int words)
    {
        byte[] bytes = new byte[4 * words];
        return Convert.TryFromBase64String(base64, bytes, out int length) && length == bytes.Length
            ? bytes
            : throw new EndOfStreamException();
    }

    private async Task ReadBlockAsync(long address, Memory<uint> words)
    {
        // QEMU copies a block in any order and width. Words that two copies agree on stood still between them, so
        // neither matters. From the first that moved, each word is read by itself.
        int steady = 0;
        if (words.Length > FewWords)
        {
            string request = $"b64read 0x{address:x} 0x{4 * words.Length:x}";
            string[] copies = await ExchangeAsync([request, request]).ConfigureAwait(false);
            byte[] first = Decode(copies[0], words.Length);
            steady = first.AsSpan().CommonPrefixLength(Decode(copies[1], words.Length)) / 4;
            MemoryMarshal.Cast<byte, uint>(first)[..steady].CopyTo(words.Span);
        }

        if (steady < words.Length)
        {
            string[] values = await ExchangeAsync(
                [.. Enumerable.Range(steady, words.Length - steady).Select(i => $"readl 0x{address + (4 * i):x}")])
                .ConfigureAwait(false);
            for (int i = 0; i < values.Length; i++)
            {
                words.Span[steady + i] =
                    uint.Parse(values[i].AsSpan("0x".Length), NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            }
        }
    }

    /// <summary>Gives what follows each OK. Replies carry no id, so an exchange cannot be cancelled half way.</summary>
    private async Task<string[]> ExchangeAsync(string[] requests)
    {
        await _oneExchange.WaitAsync().ConfigureAwait(false);
        using var limit = new CancellationTokenSource(ReplyLimit);
        try
        {
            if (_isOutOfStep)
            {
                throw Failure("has failed");
            }

            await _stream.WriteAsync(Encoding.ASCII.GetBytes(string.Join('\n', requests) + '\n'), limit.Token)
                .ConfigureAwait(false);
            string[] replies = new string[requests.Length];
            for (int i = 0; i < replies.Length; i++)
            {
                string line = await _replies.ReadLineAsync(limit.Token).ConfigureAwait(false)
                    ?? throw new EndOfStreamException();
                _isOutOfStep = !line.StartsWith("OK", StringComparison.Ordinal);
                replies[i] = _isOutOfStep ? throw Failure("refused") : line["OK".Length..].TrimStart();
            }

            return replies;
        }
        catch (OperationCanceledException failure)
        {
            _isOutOfStep = true;
            throw Failure("did not answer", failure);
        }
        finally
        {
            _oneExchange.Release();
        }
    }
}
