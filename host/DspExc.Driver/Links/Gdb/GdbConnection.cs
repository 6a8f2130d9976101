using System.Globalization;
using System.Net.Sockets;

namespace DspExc.Driver.Links.Gdb;

/// <summary>
/// One connection to a GDB server, in all-stop mode. After any exception it is out of step and can only be disposed.
/// </summary>
internal sealed class GdbConnection(GdbOptions options) : IAsyncDisposable
{
    private const int MaxResends = 5;
    private const int DefaultPacketSize = 256, MinPacketSize = 32, MaxPacketSize = 8 << 10;
    private const byte Interrupt = 0x03;
    private static readonly TimeSpan CloseLimit = TimeSpan.FromSeconds(1);

    private readonly Socket _socket = new(SocketType.Stream, ProtocolType.Tcp)
    {
        NoDelay = true,
        SendTimeout = (int)options.ReplyLimit.TotalMilliseconds,
    };

    private readonly byte[] _input = new byte[GdbPacket.MaxSize];
    private int _buffered;
    private bool _acknowledges = true;

    private enum Awaited
    {
        Acknowledgement,
        Reply,
        Stop,
    }

    /// <summary>The longest packet that the server takes, with its framing.</summary>
    public int PacketSize { get; private set; } = DefaultPacketSize;

    /// <summary>Whether the target is halted, or will be when the server has read all that was sent.</summary>
    public bool IsHalted { get; private set; }

    public async Task OpenAsync(CancellationToken cancellationToken)
    {
        using (CancellationTokenSource limit = StartLimit(cancellationToken))
        {
            try
            {
                await _socket.ConnectAsync(options.Host, options.Port, limit.Token).ConfigureAwait(false);
            }
            catch (Exception failure)
                when (failure is SocketException or OperationCanceledException or ArgumentException)
            {
                cancellationToken.ThrowIfCancellationRequested();
                throw new DspLinkException(
                    $"cannot reach {options.Server}: {Cause(failure)}; start it, or check the host and port", failure);
            }
        }

        // Servers halt the target when a client connects.
        IsHalted = options.Halts;
        string[] features = (await AskAsync("qSupported", cancellationToken).ConfigureAwait(false)).Split(';');
        foreach (string feature in features)
        {
            if (feature.Split('=') is ["PacketSize", string text]
                && uint.TryParse(text, NumberStyles.AllowHexSpecifier, null, out uint size))
            {
                PacketSize = (int)Math.Clamp(size, MinPacketSize, MaxPacketSize);
            }
        }

        // Otherwise OpenOCD stands still after any console output, until the next access acknowledges it.
        if (features.Contains("QStartNoAckMode+"))
        {
            _acknowledges = await AskAsync("QStartNoAckMode", cancellationToken).ConfigureAwait(false) != "OK";
        }

        // One that did not halt it would answer reads with zeros. After a resume and a halt, the state is known.
        await ResumeAsync().ConfigureAwait(false);
    }

    /// <summary>Sends a command and returns its reply, which may be an error, or empty for an unknown one.</summary>
    public Task<string> AskAsync(string command, CancellationToken cancellationToken) =>
        ExchangeAsync(GdbPacket.Frame(command), Awaited.Reply, cancellationToken);

    public Task HaltAsync(CancellationToken cancellationToken)
    {
        IsHalted = true;
        return ExchangeAsync([Interrupt], Awaited.Stop, cancellationToken);
    }

    public Task ResumeAsync()
    {
        // To QEMU a second continue is an interrupt.
        if (!IsHalted)
        {
            return Task.CompletedTask;
        }

        IsHalted = false;
        return ExchangeAsync(GdbPacket.Frame("c"), Awaited.Acknowledgement, CancellationToken.None);
    }

    /// <summary>Leaves the target running. It does not detach, since OpenOCD would leave it halted then.</summary>
    public async ValueTask DisposeAsync()
    {
        using Socket socket = _socket;
        using var limit = new CancellationTokenSource(CloseLimit);
        try
        {
            if (IsHalted || HasReportedStop())
            {
                socket.Send(GdbPacket.Frame("c"));
            }

            // Closing with input unread resets the connection, and the server could lose the last packet.
            socket.Shutdown(SocketShutdown.Send);
            while (await socket.ReceiveAsync(_input, limit.Token).ConfigureAwait(false) > 0)
            {
            }
        }
        catch (Exception failure)
            when (failure is SocketException or OperationCanceledException or ObjectDisposedException)
        {
            // The server is gone, or was never there.
        }
    }

    private static string Cause(Exception failure) => failure switch
    {
        SocketException { SocketErrorCode: SocketError.HostNotFound or SocketError.TryAgain } or ArgumentException =>
            "no such host",
        SocketException socket => socket.Message.ToLowerInvariant(),
        _ => "no answer",
    };

    private async Task<string> ExchangeAsync(byte[] request, Awaited awaited, CancellationToken cancellationToken)
    {
        using CancellationTokenSource limit = StartLimit(cancellationToken);
        try
        {
            // OpenOCD keeps an interrupt that finds the target halted, and applies it to the next continue.
            if (awaited != Awaited.Stop || !HasReportedStop())
            {
                _socket.Send(request);
            }

            return awaited == Awaited.Acknowledgement && !_acknowledges
                ? ""
                : await AwaitAsync(request, awaited, limit.Token).ConfigureAwait(false);
        }
        catch (SocketException failure)
        {
            throw new DspLinkException($"lost {options.Server}: {Cause(failure)}; check that it runs", failure);
        }
        catch (OperationCanceledException) when (!cancellationToken.IsCancellationRequested)
        {
            throw new DspLinkException(awaited == Awaited.Stop
                ? $"{options.Server} did not halt the target; check the probe and the DSP's power"
                : $"{options.Server} does not answer; check the port, and that no debugger is attached to it");
        }
    }

    /// <summary>Whether the target has stopped by itself, as at a breakpoint. The report stays unread.</summary>
    private bool HasReportedStop()
    {
        if (_socket.Available > 0 && _buffered < _input.Length)
        {
            _buffered += _socket.Receive(_input.AsSpan(_buffered));
        }

        Span<byte> rest = _input.AsSpan(0, _buffered);
        for (; GdbPacket.Take(rest, out int consumed, out string body) != GdbToken.None; rest = rest[consumed..])
        {
            if (body is ['S' or 'T', _, _, ..])
            {
                return true;
            }
        }

        return false;
    }

    private async Task<string> AwaitAsync(byte[] request, Awaited awaited, CancellationToken cancellationToken)
    {
        for (int resends = 0; resends <= MaxResends;)
        {
            (GdbToken token, string body) = await ReceiveAsync(cancellationToken).ConfigureAwait(false);
            if (_acknowledges && token is GdbToken.Packet or GdbToken.Damaged)
            {
                _socket.Send(token == GdbToken.Packet ? "+"u8 : "-"u8);
            }

            switch (token, body)
            {
                case (GdbToken.Ack, _) when awaited == Awaited.Acknowledgement:
                    return "";
                case (GdbToken.Nak, _) when awaited != Awaited.Stop:
                    _socket.Send(request);
                    resends++;
                    break;
                case (GdbToken.Damaged, _):
                    resends += _acknowledges ? 1 : MaxResends + 1;
                    break;
                case (GdbToken.Packet, ['W' or 'X', ..]):
                    IsHalted = false;
                    throw new DspLinkException($"{options.Server} says that its target has ended; start it again");
                case (GdbToken.Packet, ['S' or 'T', _, _, ..]) when !options.Halts:
                    IsHalted = true;
                    throw new DspLinkException($"{options.Server} halts its target; leave out halt=no")
                    {
                        IsPermanent = true,
                    };
                case (GdbToken.Packet, ['S' or 'T', _, _, ..]) when awaited == Awaited.Stop:
                    return body;

                // Console output, and the stop that a server reports by itself, come ahead of a reply.
                case (GdbToken.Packet, "OK" or not ['O' or 'S' or 'T', ..]) when awaited == Awaited.Reply:
                    return body;
            }
        }

        throw new DspLinkException($"packets to or from {options.Server} arrive damaged; check the connection");
    }

    private async ValueTask<(GdbToken Token, string Body)> ReceiveAsync(CancellationToken cancellationToken)
    {
        while (true)
        {
            GdbToken token = GdbPacket.Take(_input.AsSpan(0, _buffered), out int consumed, out string body);
            _input.AsSpan(consumed.._buffered).CopyTo(_input);
            _buffered -= consumed;
            if (token != GdbToken.None)
            {
                return (token, body);
            }

            if (_buffered == _input.Length)
            {
                throw new DspLinkException($"{options.Server} sent a packet of over 64 KiB; check the port");
            }

            int count = await _socket.ReceiveAsync(_input.AsMemory(_buffered), cancellationToken).ConfigureAwait(false);
            _buffered += count > 0
                ? count
                : throw new DspLinkException(
                    $"{options.Server} closed the connection; check its log, and that no debugger is attached to it");
        }
    }

    private CancellationTokenSource StartLimit(CancellationToken cancellationToken)
    {
        var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        limit.CancelAfter(options.ReplyLimit);
        return limit;
    }
}
