using System.Text.RegularExpressions;

namespace DspExc.Readers.Linux;

/// <summary>Puts into words the two registers in which the ROM of an Intel DSP says how far a boot came.</summary>
internal static partial class RomStatus
{
    private const uint NoPower = uint.MaxValue;
    private const uint Halted = 1u << 31;
    private const uint FirmwareEntered = 5;

    /// <summary>The stage of a boot that gives three states other meanings.</summary>
    private const uint BringUpStage = 4;

    /// <summary>Null when the lines hold neither register.</summary>
    public static string? Describe(IEnumerable<string> lines)
    {
        List<Match> found = [.. lines.Select(line => Printed().Match(line)).Where(match => match.Success)];

        // The driver goes on printing after it has switched the DSP off, and some platforms print an unused zero too.
        Match? status = Best("status");
        uint? state = Value(status, "status");
        uint? error = Value(Best("error"), "error");
        if (state == NoPower)
        {
            return "the DSP's registers read as all ones, as when it has no power";
        }

        // Old kernels look the status up among the errors, and once the firmware runs the error register is its own.
        string? fault = ErrorOf(error ?? 0) ?? ErrorOf(state ?? 0)
            ?? (error is not (null or 0 or NoPower) && (state & 0xFFFFFF) != FirmwareEntered ? $"0x{error:x}" : null);
        string?[] parts =
        [
            fault is null ? null : $"the ROM reports an error: {fault}",
            state is uint word && ErrorOf(word) is null ? StateOf(word, status!.Groups["name"].Value) : null,
        ];
        return parts is [null, null] ? null : string.Join("; ", parts.OfType<string>());

        Match? Best(string register) => found.Where(match => match.Groups[register].Success)
            .MinBy(match => Value(match, register) switch { NoPower => 2, 0 => 1, _ => 0 });
    }

    private static uint? Value(Match? match, string register) =>
        match is null ? null : Convert.ToUInt32(match.Groups[register].Value, 16);

    /// <summary>The other states differ from one generation to the next, so they keep the kernel's name.</summary>
    private static string StateOf(uint word, string printedName)
    {
        bool isBringUp = ((word >> 28) & 7) == BringUpStage;
        string state = (word & 0xFFFFFF) switch
        {
            2 when isBringUp => "is loading the DSP's memory",
            3 when isBringUp => "is unpacking the firmware",
            4 when isBringUp => "is restoring the firmware from its reserved memory (IMR)",
            0 => "has not finished starting",
            1 => "is ready for the firmware",
            2 => "has loaded the security engine's manifest",
            3 => "has loaded the firmware's manifest",
            4 => "has loaded the firmware",
            FirmwareEntered => "has started the firmware, which never reported that it is ready",
            uint other => $"is in state {(printedName.Length > 0 ? printedName : $"0x{other:x}")}",
        };
        string? awaited = ((word >> 24) & 15) switch
        {
            1 => "a request from the host",
            2 => "the host to take its reply",
            3 => "its cache to be invalidated",
            4 => "low-power memory to turn off",
            5 => "the firmware's bytes",
            6 => "the security engine (CSE)",
            _ => null,
        };
        string rest = (word & Halted) != 0 ? ", and has halted" : awaited is null ? "" : $", and waits for {awaited}";
        return $"the ROM {state}{rest}";
    }

    private static string? ErrorOf(uint code) => code switch
    {
        40 => "the security engine (CSE) failed",
        41 => "the security engine (CSE) gave a wrong answer",
        42 => "the memory reserved for the firmware (IMR) is too small",
        43 => "the image holds no base firmware",
        44 => "the firmware's signature was not accepted",
        45 => "a fatal IPC error",
        46 => "an L2 cache error",
        47 => "the load offset is too small",
        50 => "an invalid API pointer",
        51 => "the base firmware is incompatible",
        0xBEE00000 => "an unhandled interrupt",
        0xECC00000 => "an ECC error in memory",
        0xCAFE0000 => "a kernel exception",
        0xBEEF0000 => "a user exception",
        0xDECAF000 => "an unexpected reset",
        0x4C4C4E55 => "the firmware has no entry point",
        _ => null,
    };

    /// <summary>Each wording since 2018. A value without its full width needs something after it.</summary>
    [GeneratedRegex("""
        (?: -\ code | ROM\ status\ value ) \ (?<status> [0-9a-f]{8} ) \b
        | 0x(?<status> [0-9a-f]{8} ) :\ (?: unknown\ ROM | module:\ \w+,\ state:\ (?: (?<name> [A-Z][A-Z0-9_]+ ) , )? )
        | reg\[0x80000\]=0x(?<status> [0-9a-f]{1,8} ) \ timedout
        | extended\ rom\ status:\ + 0x(?<status> [0-9a-f]{1,8} ) \ 0x(?<error> [0-9a-f]{1,8} ) \ 0x
        | ROM\ (?: debug\ )? status:\ 0x(?<status> [0-9a-f]{1,8} ) ,
          (?: \ ROM\ (?: debug\ )? error:\ 0x(?<error> [0-9a-f]{1,8} ) $ )?
        | (?: ROM\ error | Error\ code ) =0x(?<error> [0-9a-f]{1,8} ) :\ FW\ status=
          (?: 0x(?<status> [0-9a-f]{1,8} ) $ )?
        | (?<! / ) error\ code:\ 0x(?<error> [0-9a-f]{1,8} ) \ \(
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Printed();
}
