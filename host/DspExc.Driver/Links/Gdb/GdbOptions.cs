using System.Globalization;

namespace DspExc.Driver.Links.Gdb;

/// <param name="Host">The server's name or address.</param>
/// <param name="Port">Its TCP port.</param>
/// <param name="Address">Where the target sees the window.</param>
internal sealed record GdbOptions(string Host, int Port, uint Address)
{
    /// <summary>False for a server that leaves the target running and reaches its memory all the same.</summary>
    public bool Halts { get; init; } = true;

    /// <summary>The monitor command that restarts the DSP. Each server and board has its own.</summary>
    public string? ResetCommand { get; init; }

    /// <summary>How long connecting, or any one reply, may take.</summary>
    public TimeSpan ReplyLimit { get; init; } = TimeSpan.FromSeconds(10);

    public string Server => $"the GDB server at {(Host.Contains(':') ? $"[{Host}]" : Host)}:{Port}";

    /// <summary>Reads what follows <c>gdb:</c>, as in <c>localhost:3333@0xbe000000?reset=reset run</c>.</summary>
    public static GdbOptions Parse(string device)
    {
        string[] parts = device.Split('?', 2);
        if (parts[0].Split('@') is not [string server, string address]
            || server.LastIndexOf(':') is not (> 0 and int colon)
            || server[..colon].Trim('[', ']') is not { Length: > 0 and < 254 } host
            || !ushort.TryParse(server.AsSpan(colon + 1), NumberStyles.None, null, out ushort port) || port == 0)
        {
            throw new DspLinkException(
                $"'gdb:{device}' is not a device; write gdb:HOST:PORT@ADDRESS, as in gdb:localhost:3333@0xbe000000");
        }

        var options = new GdbOptions(host, port, ParseAddress(address));
        foreach (string setting in parts.Skip(1).SelectMany(settings => settings.Split('&')))
        {
            options = setting.Split('=', 2) switch
            {
                ["halt", "no"] => options with { Halts = false },
                ["reset", { Length: > 0 and <= 100 } command] => options with { ResetCommand = command },
                _ => throw new DspLinkException(
                    $"'{setting}' is not a setting of gdb:; write halt=no or reset=COMMAND, of up to 100 characters"),
            };
        }

        return options;
    }

    private static uint ParseAddress(string text) =>
        text.StartsWith("0x", StringComparison.OrdinalIgnoreCase)
        && uint.TryParse(text.AsSpan(2), NumberStyles.AllowHexSpecifier, null, out uint address) && address % 4 == 0
            ? address
            : throw new DspLinkException(
                $"'{text}' is not the window's address; write a multiple of 4 in hexadecimal, as in 0xbe000000");
}
