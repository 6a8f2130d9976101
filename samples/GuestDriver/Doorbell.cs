using System.Diagnostics;
using DspExc.Driver;

namespace GuestDriver;

/// <summary>Stands for the IPC that your driver has already. The demo firmware's doorbell lies in its window.</summary>
internal sealed class Doorbell(IDspLink link, uint downlink)
{
    private const uint Busy = 1u << 31;

    /// <summary>Where the window's descriptor gives the doorbell's offset.</summary>
    private const uint OffsetInDescriptor = 0x40 + 0x44;

    private uint Uplink => downlink + 8;

    public static async Task<Doorbell> FindAsync(IDspLink link)
    {
        uint[] offset = new uint[1];
        await link.ReadAsync(OffsetInDescriptor, offset, default);
        return new(link, offset[0]);
    }

    public async Task SendAsync(uint primary, uint extension)
    {
        await link.WriteAsync(downlink + 4, extension, default);
        await link.WriteAsync(downlink, primary | Busy, default);
    }

    /// <summary>Null when no message comes in time.</summary>
    public async Task<(uint Primary, uint Extension)?> ReceiveAsync(TimeSpan limit)
    {
        uint[] words = new uint[2];
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < limit; await Task.Delay(1))
        {
            await link.ReadAsync(Uplink, words, default);
            if ((words[0] & Busy) != 0)
            {
                await link.WriteAsync(Uplink, words[0] & ~Busy, default);
                return (words[0] & ~Busy, words[1]);
            }
        }

        return null;
    }
}
