using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;
using DspExc.Driver.Links.Gdb;

namespace DspExc.Tests.Driver.Links;

/// <summary>
/// A GDB server on loopback with OpenOCD's habits, such as reading zeros from a target that runs. A script can replace
/// any answer. It frames packets by itself, so that it does not share the link's mistakes.
/// </summary>
internal sealed class MockGdbServer : IAsyncDisposable
{
    public const uint Address = 0xBE00_0000;

    /// <summary>As a script's answer, closes the connection.</summary>
    public const string HangUp = "hang up";

    public const string Interrupt = "\u0003";

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _serving;
    private volatile bool _isRunning = true;
    private bool _acknowledges;
    private string _lastReply = "";

    public MockGdbServer()
    {
        new Random(2).NextBytes(Memory);
        _listener.Start();
        Options = new("127.0.0.1", ((IPEndPoint)_listener.LocalEndpoint).Port, Address);
        _serving = ServeAsync();
    }

    public GdbOptions Options { get; }

    public byte[] Memory { get; } = new byte[8192];

    public string Features { get; init; } = "PacketSize=4000;qXfer:threads:read+";

    public bool HaltsOnAttach { get; init; } = true;

    public bool ReadsWhileRunning { get; init; }

    /// <summary>Gets each command, and returns the bytes to send, or null for the usual answer.</summary>
    public Func<string, string?> Script { get; set; } = _ => null;

    /// <summary>Every command, interrupt and acknowledgement received.</summary>
    public ConcurrentQueue<string> Received { get; } = [];

    public bool IsRunning => _isRunning;

    public static string Packet(string body, char start = '$') => $"{start}{body}#{body.Sum(c => c) % 256:x2}";

    public string Hex(int offset, int length) => Convert.ToHexStringLower(Memory, offset, length);

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _serving;
        _listener.Dispose();
        _stop.Dispose();
    }

    private async Task ServeAsync()
    {
        while (!_stop.IsCancellationRequested)
        {
            try
            {
                using Socket client = await _listener.AcceptSocketAsync(_stop.Token);
                (client.NoDelay, _acknowledges) = (true, true);
                _isRunning &= !HaltsOnAttach;
                await ConverseAsync(client);
            }
            catch (Exception failure) when (failure is SocketException or OperationCanceledException)
            {
            }
        }
    }

    private async Task ConverseAsync(Socket client)
    {
        byte[] next = new byte[1];
        string token = "";
        while (await client.ReceiveAsync(next, _stop.Token) > 0)
        {
            token += (char)next[0];
            if (token is ['$', ..] and not [.., '#', _, _])
            {
                continue;
            }

            string command = token.Length > 1 ? token[1..^3] : token;
            Assert.IsTrue(token is "+" or "-" or Interrupt || token == Packet(command), token);
            token = "";
            Received.Enqueue(command);
            string answer = Script(command) ?? Answer(command);
            if (answer == HangUp)
            {
                return;
            }

            await client.SendAsync(Encoding.Latin1.GetBytes(answer), _stop.Token);
        }
    }

    private string Answer(string command)
    {
        string ack = _acknowledges ? "+" : "";
        switch (command)
        {
            case "+":
                return "";
            case "-":
                return _lastReply;
            case "c":
                _isRunning = true;
                return ack;
            case Interrupt:
                _isRunning = false;
                return _lastReply = Packet("T02thread:1;");
            default:
                return ack + (_lastReply = Packet(Reply(command)));
        }
    }

    private string Reply(string command)
    {
        bool reachable = !_isRunning || ReadsWhileRunning;
        switch (command.Split(',', ':'))
        {
            case ["qSupported"]:
                return Features;
            case ["QStartNoAckMode"]:
                _acknowledges = false;
                return "OK";
            case [['m', .. string address], string text]:
                int length = Convert.ToInt32(text, 16);
                return reachable ? Hex(OffsetOf(address), length) : new('0', 2 * length);
            case [['M', .. string address], _, string data] when reachable:
                Convert.FromHexString(data).CopyTo(Memory, OffsetOf(address));
                return "OK";
            default:
                return "";
        }

        static int OffsetOf(string address) => (int)(Convert.ToUInt32(address, 16) - Address);
    }
}
