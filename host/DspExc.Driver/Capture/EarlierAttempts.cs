using DspExc.Driver.Monitoring;
using DspExc.Formats.DumpFiles;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;

namespace DspExc.Driver.Capture;

/// <summary>
/// The partial files of the crash that is about to be saved. The DSP sends its dump again, but not the log that they
/// took from it, so the new dump inherits that before they are deleted.
/// </summary>
internal sealed class EarlierAttempts
{
    private byte[] _registers = [];
    private byte[][] _logs = [];

    private EarlierAttempts()
    {
    }

    public IReadOnlyList<string> Paths { get; private init; } = [];

    /// <param name="boot">The DSP.</param>
    /// <param name="partials">Files of any crash, oldest first.</param>
    public static async Task<EarlierAttempts> FindAsync(BootMonitor boot, IReadOnlyList<string> partials)
    {
        if (partials.Count == 0 || boot.Presence != Presence.Present)
        {
            return new();
        }

        try
        {
            byte[] registers = await boot.Window.ReadRegistersAsync(default).ConfigureAwait(false);
            List<PartialDump> dumps =
            [
                .. partials.Select(PartialDump.Read).OfType<PartialDump>()
                    .Where(dump => dump.IsOfCrashIn(registers, boot.Layout)),
            ];
            byte[][] logs = new byte[dumps.Count == 0 ? 0 : boot.Cores.Length][];
            for (int core = 0; core < logs.Length; core++)
            {
                logs[core] = TakenLog(dumps, boot.Cores[core], await PeekAsync(boot, core).ConfigureAwait(false));
            }

            return new() { Paths = dumps.ConvertAll(dump => dump.Path), _registers = registers, _logs = logs };
        }
        catch (DspLinkException)
        {
            // The capture reports it, and the files stay.
            return new();
        }
    }

    /// <summary>Starts the new dump. The records go first, so that it too is known by them if cut short.</summary>
    public void PassOn(DumpFileWriter file)
    {
        if (Paths.Count > 0)
        {
            file.WriteFwRegisters(_registers);
            for (int core = 0; core < _logs.Length; core++)
            {
                file.WriteFifo(core, _logs[core]);
            }
        }
    }

    /// <summary>The entries that neither this host's memory nor the FIFO still has, each once.</summary>
    private static byte[] TakenLog(List<PartialDump> dumps, CoreMonitor core, byte[] firstUnread)
    {
        HashSet<string> known =
            [.. PartialDump.EntriesIn(core.Tail.ToArray(), core.Number).Select(Convert.ToHexString)];
        List<byte> log = [];
        foreach (PartialDump dump in dumps)
        {
            List<byte[]> entries = [.. dump.LogOf(core.Number).TakeWhile(IsTaken)];
            entries.FindAll(entry => !known.Contains(Convert.ToHexString(entry))).ForEach(log.AddRange);
            known.UnionWith(entries.Select(Convert.ToHexString));
        }

        return [.. log];

        bool IsTaken(byte[] entry) => firstUnread.Length == 0 || !entry.AsSpan().StartsWith(firstUnread);
    }

    /// <summary>The header of the first unread entry, if any. A host may have saved it without freeing it.</summary>
    private static async Task<byte[]> PeekAsync(BootMonitor boot, int core)
    {
        (int fifo, int size) = (boot.Layout.FifoOffset(core), boot.Layout.FifoDataSize);
        byte[] pointers = await boot.Window.ReadBytesAsync(fifo, WindowLayout.FifoHeaderSize, default).ConfigureAwait(false);
        (uint read, uint write) = (BitConverter.ToUInt32(pointers, 0), BitConverter.ToUInt32(pointers, 4));
        List<byte> header = [];
        while (read != write && read % 4 == 0 && read < size && header.Count < StreamItem.HeaderSize)
        {
            int offset = fifo + WindowLayout.FifoHeaderSize + (((int)read + header.Count) % size);
            header.AddRange(await boot.Window.ReadBytesAsync(offset, 4, default).ConfigureAwait(false));
        }

        return [.. header];
    }
}
