namespace DspExc.Symbols.Xtensa;

/// <summary>
/// Cores whose bundles have the same lengths. A bundle is a wide instruction of several operations; the low four bits
/// of its first byte are 14 or 15. Where a family is asked for, null means that it is not known.
/// </summary>
/// <param name="Name">What a user calls it.</param>
/// <param name="ShortBundle">The length in bytes when those bits are 14.</param>
/// <param name="LongBundle">The length when they are 15.</param>
internal sealed record CoreFamily(string Name, int ShortBundle, int LongBundle)
{
    public static readonly CoreFamily BayTrail = new("byt", 3, 8);
    public static readonly CoreFamily Cavs = new("cavs", 8, 8);
    public static readonly CoreFamily Ace = new("ace", 6, 11);
    public static readonly CoreFamily Renoir = new("renoir", 8, 8);

    /// <summary>The HiFi4 cores of NXP's i.MX8 and of MediaTek's MT8195.</summary>
    public static readonly CoreFamily Imx8 = new("imx8", 6, 11);

    /// <summary>MediaTek's MT8186, MT8188 and MT8196, and AMD's Rembrandt.</summary>
    public static readonly CoreFamily Hifi5 = new("hifi5", 8, 16);

    /// <summary>For a help text. <see cref="Named"/> also takes SOF's names of platforms.</summary>
    public static IEnumerable<string> Names =>
        [Ace.Name, Cavs.Name, BayTrail.Name, Imx8.Name, Renoir.Name, Hifi5.Name];

    /// <summary>By its own name or a platform's, such as <c>mtl</c> or <c>adl-n</c>, in any case.</summary>
    public static CoreFamily? Named(string? name) => name?.ToLowerInvariant().Split('-')[0] switch
    {
        "ace" or "mtl" or "arl" or "lnl" or "ptl" or "wcl" => Ace,
        "cavs" or "apl" or "glk" or "cnl" or "cfl" or "cml" or "icl" or "jsl" => Cavs,
        "tgl" or "ehl" or "adl" or "rpl" => Cavs,
        "byt" or "cht" or "bdw" => BayTrail,
        "imx8" or "imx8x" or "imx8m" or "imx8ulp" or "mt8195" => Imx8,
        "renoir" or "rn" => Renoir,
        "hifi5" or "mt8186" or "mt8188" or "mt8196" or "rembrandt" or "rmb" => Hifi5,
        _ => null,
    };

    /// <summary>As <see cref="Named"/>, for a name that a user gave.</summary>
    /// <exception cref="DspExcException">The name is not known.</exception>
    public static CoreFamily? Parse(string? name) => name is null
        ? null
        : Named(name) ?? throw new DspExcException(DescribeUnknown(name));

    public static string DescribeUnknown(string name) =>
        $"'{name}' is no core family; give one of {string.Join(", ", Names)}, or a platform such as mtl";

    /// <summary>What an image or ELF tells of its core. This may search a symbol table, so keep the answer.</summary>
    public static CoreFamily? Of(ISymbols symbols) =>
        symbols is IBareCode bare ? bare.Family : FromToolchainNote(symbols) ?? FromZephyrSettings(symbols);

    /// <summary>Cadence's tools note the core's XCHAL_HW_CONFIGID1. The GNU tools do not.</summary>
    private static CoreFamily? FromToolchainNote(ISymbols symbols)
    {
        ReadOnlySpan<byte> key = "HW_CONFIGID1=0x"u8;
        ReadOnlySpan<byte> note = symbols.FindSection(".xtensa.info") is { } section ? section.Bytes.Span : [];
        int at = note.IndexOf(key);
        if (at < 0 || !System.Buffers.Text.Utf8Parser.TryParse(note[(at + key.Length)..], out uint id, out _, 'x'))
        {
            return null;
        }

        return id switch
        {
            0x29C95BA2 or 0x2A8A31B0 => Ace,
            0x1544813C or 0x1C45212F or 0x1CC6C29B => Cavs,
            0x1D0700C0 or 0x1D07EF28 or 0x2908A8C2 or 0x28489932 => Imx8,
            0x294904D8 or 0x2A09D04B or 0x284878BF => Hifi5,
            _ => null,
        };
    }

    /// <summary>Zephyr makes a symbol of each setting that is on.</summary>
    private static CoreFamily? FromZephyrSettings(ISymbols symbols)
    {
        bool IsOn(string setting) => symbols.FindAddress($"CONFIG_SOC_{setting}") is not null;

        return !IsOn("FAMILY_INTEL_ADSP") ? null
            : IsOn("INTEL_ACE15_MTPM") || IsOn("INTEL_ACE20_LNL") || IsOn("INTEL_ACE30") ? Ace
            : IsOn("SERIES_INTEL_ADSP_CAVS") ? Cavs
            : null;
    }
}
