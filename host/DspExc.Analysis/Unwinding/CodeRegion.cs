using DspExc.Readers.Model;

namespace DspExc.Analysis.Unwinding;

/// <summary>Finds the top two bits that a return address lacks, when the PC is wild and cannot supply them.</summary>
internal static class CodeRegion
{
    /// <summary>An ESP32-S3 has its stacks about 36 MiB below its code, and in another region.</summary>
    private const long Reach = 64 << 20;

    private const uint NullPage = 0x1000;

    /// <summary>The top bits, in place; null when nothing shows them.</summary>
    public static uint? Find(Target target, Registers registers) => InElf(target, registers) ?? Nearby(registers);

    /// <summary>The region in which the ELF has code at one of the return addresses in the registers.</summary>
    public static uint? InElf(Target target, Registers registers)
    {
        uint[] links = Links(registers);
        for (uint region = 0; region < 4; region++)
        {
            if (links.Any(link => target.Symbols?.IsCode(In(region, link) - 3) == true))
            {
                return region << 30;
            }
        }

        return null;
    }

    /// <summary>Whether the code is in another region than this PC, which is also far from its caller.</summary>
    public static bool RulesOut(uint pc, Registers registers) => Nearby(registers) is uint region
        && region >> 30 != pc >> 30 && Links(registers) is [uint link, ..]
        && (pc < NullPage || Math.Abs((long)In(pc >> 30, link) - pc) > Reach);

    private static uint? Nearby(Registers registers)
    {
        if (registers.Find("vecbase") is uint vectors and > 0)
        {
            return vectors & ~WindowWalk.AddressBits;
        }

        // Of the four places that the caller can be at, at most one is near a known loop or the stack.
        uint[] links = Links(registers);
        foreach (uint? known in (uint?[])[registers.Find("lbeg"), registers.A(1)])
        {
            for (uint region = 0; region < 4 && known > 0 && links.Length > 0; region++)
            {
                if (Math.Abs((long)In(region, links[0]) - known.Value) <= Reach)
                {
                    return region << 30;
                }
            }
        }

        return null;
    }

    private static uint[] Links(Registers registers) =>
        [.. Enumerable.Range(0, 4).Select(quad => registers.A(4 * quad) ?? 0).Where(link => link >> 30 != 0)];

    private static uint In(uint region, uint link) => (region << 30) | (link & WindowWalk.AddressBits);
}
