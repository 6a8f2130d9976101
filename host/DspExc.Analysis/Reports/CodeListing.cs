using DspExc.Analysis.Unwinding;
using DspExc.Symbols;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Reports;

/// <summary>One instruction near a fault.</summary>
/// <param name="Address">As the ELF has it.</param>
/// <param name="Text">In assembler syntax, or its bytes.</param>
/// <param name="IsAtFault">Whether it is the one that failed.</param>
internal sealed record ListedInstruction(uint Address, string Text, bool IsAtFault)
{
    /// <summary>The symbol that it calls or loads the address of, or that it was overwritten.</summary>
    public string? Refers { get; init; }

    /// <summary>The file and line, when they are not those of the instruction before.</summary>
    public string? Place { get; init; }

    /// <summary>The text of that line, when the file is at hand.</summary>
    public string? SourceText { get; init; }
}

/// <summary>Lists the instructions around a fault.</summary>
internal static class CodeListing
{
    private const int Before = 6, After = 3;

    public static List<ListedInstruction> Around(uint site, Target target, CoreFamily? family, SourceFiles? sources)
    {
        if (target.InCode(site) is not uint pc || target.Symbols is not { } symbols)
        {
            return [];
        }

        var check = new CodeCheck(symbols, family);
        List<ListedInstruction> lines = [];
        string? lastPlace = null;
        foreach (uint address in Neighbours(check, pc, -1, Before).Reverse()
            .Append(pc).Concat(Neighbours(check, pc, 1, After)))
        {
            byte[] bytes = new byte[InstructionDecoder.MaxLength];
            ReadOnlySpan<byte> code = bytes.AsSpan(0, symbols.Image.Read(address, bytes));
            SourceLocation location = symbols.Locate(address) is [var innermost, ..] ? innermost : default;
            string? place = location is { File: not null, Line: not null } ? $"{location.File}:{location.Line}" : null;
            if (InstructionDecoder.Describe(code, address, family) is string text)
            {
                Instruction? instruction = InstructionDecoder.Decode(code, address, family);
                lines.Add(new ListedInstruction(address, text, address == pc)
                {
                    Refers = target.FirstChangedCode(target, address, instruction?.Length ?? 1) is not null
                        ? "as in the ELF; memory holds other bytes"
                        : Refers(instruction, target),
                    Place = place == lastPlace ? null : place,
                    SourceText = place == lastPlace ? null : sources?.LineAt(location)?.Replace('\t', ' ').Trim(),
                });
                lastPlace = place;
            }
        }

        return lines;
    }

    /// <summary>Instructions differ in length, so only a walk from the function's start tells where they begin.</summary>
    private static IEnumerable<uint> Neighbours(CodeCheck check, uint pc, int direction, int count) => Enumerable
        .Range(1, count * InstructionDecoder.MaxLength)
        .Select(distance => (uint)(pc + (direction * distance)))
        .Select(address => (Address: address, Starts: check.StartsInstruction(address)))
        .TakeWhile(each => each.Starts is not null)
        .Where(each => each.Starts == true)
        .Select(each => each.Address)
        .Take(count);

    private static string? Refers(Instruction? instruction, Target target) =>
        (instruction?.Literal is uint literal ? target.ReadWord(literal) : instruction?.Target) is uint address and not 0
            ? target.Symbols!.FindSymbol(address)?.Describe(address)
            : null;
}
