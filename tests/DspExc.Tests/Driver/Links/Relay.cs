using System.Net;
using System.Net.Sockets;

namespace DspExc.Tests.Driver.Links;

/// <summary>A poor connection to a server on loopback: slow, or apt to break.</summary>
internal sealed class Relay : IAsyncDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _relaying;

    public Relay(int serverPort)
    {
        _listener.Start();
        _relaying = RelayAsync(serverPort);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    /// <summary>How long each of the client's sends is held.</summary>
    public TimeSpan Delay { get; init; }

    /// <summary>How much the server gets to send before the connection breaks.</summary>
    public int BytesPerConnection { get; set; } = int.MaxValue;

    public int Connections { get; private set; }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _relaying.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _listener.Dispose();
        _stop.Dispose();
    }

    private async Task RelayAsync(int serverPort)
    {
        while (true)
        {
            using Socket client = await _listener.AcceptSocketAsync(_stop.Token);
            using var server = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
            await server.ConnectAsync(IPAddress.Loopback, serverPort, _stop.Token);
            client.NoDelay = true;
            Connections++;
            await Task.WhenAny(CopyAsync(client, server, Delay), CopyAsync(server, client, TimeSpan.Zero));
        }
    }

    private async Task CopyAsync(Socket from, Socket to, TimeSpan delay)
    {
        byte[] buffer = new byte[4096];
        for (int total = 0; await from.ReceiveAsync(buffer, _stop.Token) is > 0 and int count;)
        {
            if ((total += count) > BytesPerConnection)
            {
                return;
            }

            await Task.Delay(delay, _stop.Token);
            await to.SendAsync(buffer.AsMemory(0, count), _stop.Token);
        }
    }
}
