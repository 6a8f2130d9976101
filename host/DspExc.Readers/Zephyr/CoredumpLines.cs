using System.Text;
using DspExc.Readers.Text;

namespace DspExc.Readers.Zephyr;

/// <summary>
/// The <c>#CD:</c> lines of one Zephyr coredump. Each header starts a line and each full line holds 32 bytes, which
/// shows where a line is short or lost; joined blindly, all later bytes would land on wrong addresses.
/// </summary>
internal sealed class CoredumpLines
{
    /// <summary>For all the coredumps of a log together. A short line counts as a full one.</summary>
    public const int MaxBytes = 16 << 20;

    private const int LineBytes = 32;
    private const int MaxWarnings = 20;

    private readonly List<byte[]> _lines = [];
    private bool _hasFailed;
    private bool _isTooBig;

    public bool HasEnded { get; private set; }

    /// <summary>Reads what follows <c>#CD:</c>, and adds what it keeps to <paramref name="total"/>.</summary>
    public void Read(ref Cursor at, ref long total)
    {
        if (at.Take("END#"))
        {
            HasEnded = true;
        }
        else if (at.Take("ERROR"))
        {
            _hasFailed = true;
        }
        else if (!(_isTooBig = total >= MaxBytes))
        {
            _lines.Add(TakeHex(ref at));
            total += Math.Max(LineBytes, _lines[^1].Length);
        }
    }

    /// <summary>Null when nothing of it can be used.</summary>
    public ZephyrDump? Decode(List<string> damage)
    {
        if (_lines.Count == 0 && HasEnded && !_hasFailed)
        {
            // The memory-window back end logs only the two marks.
            return null;
        }

        var dump = new ZephyrDump();
        if (_lines is [{ Length: > ZephyrDump.HeaderSize } first, ..] && ZephyrDump.Recognises(first))
        {
            // Not Zephyr's own line breaks, so there is nothing to check them against.
            dump.Read(_lines.SelectMany(line => line).ToArray(), mayEndInJunk: false);
        }
        else
        {
            ReadBlocks(dump);
        }

        damage.AddRange(dump.Damage.Take(MaxWarnings));
        if (_hasFailed || _isTooBig || !HasEnded)
        {
            damage.Add(_hasFailed ? "the firmware could not finish its coredump"
                : _isTooBig ? $"coredump data past {MaxBytes >> 20} MiB in one log is left out; split the log"
                : "the coredump is cut off before its end");
        }

        return dump;
    }

    private static byte[] TakeHex(ref Cursor at)
    {
        var digits = new StringBuilder();
        Cursor ahead = at;
        while (digits.Length < 2 * LineBytes && ahead.SkipGap())
        {
            int length = 0;
            while (length < ahead.Rest.Length && char.IsAsciiHexDigit(ahead.Rest[length]))
            {
                length++;
            }

            ReadOnlySpan<char> run = ahead.Rest[..length];
            ahead.Advance(length);
            if (length == 0 || !ahead.EndsWord(repaired: digits.Length > 0 || ahead.Row != at.Row)
                || (digits.Length > 0 && (digits.Length + length > 2 * LineBytes || IsZephyrLevel(ahead, length))))
            {
                break;
            }

            digits.Append(run);
            at = ahead;
        }

        return Convert.FromHexString(digits.ToString(0, digits.Length & ~1));
    }

    /// <summary>The E of the next line's <c>E:</c>, when a wrap leaves it alone.</summary>
    private static bool IsZephyrLevel(in Cursor after, int length) => length == 1 && after.Precedes(":");

    private void ReadBlocks(ZephyrDump dump)
    {
        int index = 0;
        if (_lines is [{ Length: ZephyrDump.HeaderSize } header, ..] && ZephyrDump.Recognises(header))
        {
            dump.ReadHeader(header);
            index++;
        }

        while (index < _lines.Count)
        {
            int next = _lines.FindIndex(index + 1, line => BlockOf(dump, line) is not null);
            next = next < 0 ? _lines.Count : next;
            if (BlockOf(dump, _lines[index]) is ZephyrDump.Block block)
            {
                ReadBlock(dump, block, _lines[(index + 1)..next], isCut: next == _lines.Count && (!HasEnded || _isTooBig));
            }
            else if (next < _lines.Count || HasEnded || index == 0)
            {
                dump.Damage.Add("coredump lines whose block header is lost have no address, and are left out");
            }

            index = next;
        }
    }

    private static ZephyrDump.Block? BlockOf(ZephyrDump dump, byte[] line) =>
        line.Length < LineBytes && dump.ParseBlock(line) is { } block && block.HeaderSize == line.Length ? block : null;

    private static void ReadBlock(ZephyrDump dump, ZephyrDump.Block block, List<byte[]> body, bool isCut)
    {
        // What follows a whole block may be the next header, cut off.
        long expected = (block.Size + LineBytes - 1L) / LineBytes;
        if (isCut && body.Count == expected + 1 && body[^1].Length < ZephyrDump.HeaderSize)
        {
            body = body[..^1];
        }

        if (body.Count > expected || (body.Count < expected && !isCut))
        {
            dump.Damage.Add($"{block} has {body.Count} lines instead of {expected}, and is left out");
            return;
        }

        List<byte> run = [];
        bool isDamaged = false;
        for (int index = 0, firstLine = 0; index <= body.Count; index++)
        {
            long size = Math.Min(LineBytes, block.Size - ((long)index * LineBytes));
            bool isLast = isCut && index == body.Count - 1;
            if (index < body.Count && (body[index].Length == size || (isLast && body[index].Length < size)))
            {
                run.AddRange(body[index]);
                continue;
            }

            dump.Add(block, (uint)(firstLine * LineBytes), run.ToArray());
            run.Clear();
            firstLine = index + 1;
            isDamaged |= index < body.Count;
        }

        if (isDamaged)
        {
            dump.Damage.Add($"{block} has damaged lines, which are left out");
        }
    }
}
