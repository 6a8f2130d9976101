using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.EspIdf;

/// <summary>The registers and the backtrace that ESP-IDF printed for one core.</summary>
internal sealed class EspCpu(int? core)
{
    private const int MaxFrames = 256;
    private const int AlwaysPrinted = 21;
    private const uint CallLength = 3;
    private const uint RegionBits = 0xC0000000;
    private const uint WindowsEnabled = 1 << 18;

    /// <summary>As printed, four to a row. The last row is there only after a crash in an interrupt handler.</summary>
    private static readonly string[] Names =
    [
        "PC", "PS", "A0", "A1", "A2", "A3", "A4", "A5", "A6", "A7", "A8", "A9", "A10", "A11", "A12", "A13", "A14",
        "A15", "SAR", "EXCCAUSE", "EXCVADDR", "LBEG", "LEND", "LCOUNT", "EPC1", "EPC2", "EPC3", "EPC4",
    ];

    private readonly Dictionary<string, uint> _values = [];
    private Backtrace? _backtrace;

    public int? Core => core;

    public bool HasRegisters => _values.Count > 0;

    public bool HasBacktrace => _backtrace is not null;

    public string? BacktraceEnd => _backtrace?.End;

    /// <summary>Its SDK copies ESP-IDF's print, without EXCVADDR, but the processor has no register windows.</summary>
    public bool IsEsp8266 => (Find("PS") & WindowsEnabled) == 0 && Find("A0") >> 24 == 0x40
        && Find("EXCCAUSE") is not null && Find("EXCVADDR") is null && HasBacktrace;

    /// <summary>Reads <c>NAME : VALUE</c>. <c>InRow</c> tells that the register printed next follows it.</summary>
    public static (string Name, uint Value, bool InRow)? TakeRegister(ref Cursor cursor)
    {
        for (int index = 0; index < Names.Length; index++)
        {
            Cursor at = cursor;
            if (!at.Take(Names[index]) || !at.Take(":"))
            {
                continue;
            }

            string[] next = index % 4 == 3 ? [] : [Names[index + 1] + ":"];
            if (at.TakeWord(next) is uint value)
            {
                cursor = at;
                return (Names[index], value, at.TakeAny(next) >= 0);
            }
        }

        return null;
    }

    /// <summary>Reads PC:SP pairs. ESP-IDF 4.4 leaves out the space after the first.</summary>
    public static Backtrace? TakeBacktrace(ref Cursor cursor)
    {
        List<(uint Pc, uint? Sp)> frames = [];
        for (Cursor at = cursor; frames.Count < MaxFrames; cursor = at)
        {
            if (!at.Take("0x") || (at.TakeDigits(out _) ?? TakeCapitals(ref at, ":")) is not uint pc || !at.Take(":"))
            {
                break;
            }

            // The lines that monitors add begin with the first address again, and some with its SP too.
            bool isOnSameLine = at.Row == cursor.Row;
            Cursor digits = at;
            uint? sp = at.TakeWord("0x", "|");
            if (sp is null && digits.Take("0x") && TakeCapitals(ref digits, "0x", "|") is uint wrapped)
            {
                (sp, at) = (wrapped, digits);
            }

            if (!isOnSameLine && (sp is null || (frames.Count > 0 && frames[0] == (pc, sp))))
            {
                break;
            }

            frames.Add((pc, sp));
        }

        bool isCut = frames is [.., (_, null)] || cursor.Rest.TrimStart(' ') is ['0', ..];
        string? end = !cursor.Take("|<-") ? null
            : cursor.Take("CORRUPTED") ? "the firmware found the stack corrupted at the last frame of its backtrace"
            : cursor.Take("CONTINUES") ? "the firmware stopped its backtrace before the outermost frame"
            : null;
        return frames.Count == 0 ? null : new Backtrace(frames, end, isCut);
    }

    public uint? Find(string name) => _values.TryGetValue(name, out uint value) ? value : null;

    public void Set(string name, uint value) => _values[name] = value;

    public void Set(Backtrace backtrace) => _backtrace = backtrace;

    public IEnumerable<string> ListMissing(bool needsRegisters)
    {
        IEnumerable<string> registers = HasRegisters ? Names[..AlwaysPrinted].Except(_values.Keys)
            : needsRegisters ? ["the registers"]
            : [];
        return _backtrace is { IsCut: true } ? registers.Append("the end of the backtrace") : registers;
    }

    public Registers? ToRegisters() => !HasRegisters ? null : new Registers
    {
        Pc = Find("PC"),
        Ps = Find("PS"),
        Ar = [.. Names[2..18].Select(Find)],
        Special =
        [
            .. Names[18..].Where(name => _values.ContainsKey(name) && name is not ("EXCCAUSE" or "EXCVADDR"))
                .Select(name => KeyValuePair.Create(name.ToLowerInvariant(), _values[name])),
        ],
    };

    /// <summary>
    /// ESP-IDF subtracts 3 from each return address, and from version 4 on from the first address too. So the first
    /// stays as it was printed unless the PC tells which it is.
    /// </summary>
    public List<RecordedFrame> ToFrames() =>
    [
        .. (_backtrace?.Frames ?? []).Select((frame, index) => new RecordedFrame(
            index > 0 ? frame.Pc + CallLength
            : Find("PC") is uint pc && ((pc - frame.Pc) & ~RegionBits) is 0 or CallLength ? pc
            : frame.Pc,
            frame.Sp,
            frame.Pc)),
    ];

    /// <summary>The task watchdog prints in capitals, which after a wrap are otherwise taken for a name.</summary>
    private static uint? TakeCapitals(ref Cursor cursor, params ReadOnlySpan<string> next)
    {
        Cursor at = cursor;
        string digits = "";
        for (; digits.Length < PrintedValues.WordDigits && at.SkipGap(); at.Advance())
        {
            digits += at.Current;
        }

        if (digits.Length < PrintedValues.WordDigits || !digits.All(char.IsAsciiHexDigitUpper)
            || !(at.Precedes(next) || at.AtLineEndOrPadding))
        {
            return null;
        }

        cursor = at;
        return Convert.ToUInt32(digits, 16);
    }

    /// <param name="Frames">As printed; never empty.</param>
    /// <param name="End">What the firmware said of the last one.</param>
    /// <param name="IsCut">Whether the line stops inside a pair.</param>
    internal sealed record Backtrace(List<(uint Pc, uint? Sp)> Frames, string? End, bool IsCut);
}
