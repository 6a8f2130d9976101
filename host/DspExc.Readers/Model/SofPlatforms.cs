namespace DspExc.Readers.Model;

/// <summary>The platforms, by the short names that SOF's firmware files have.</summary>
internal static class SofPlatforms
{
    /// <summary>The short name for one in a driver's, a device's or a file's name; null when it is not known.</summary>
    public static string? Of(string name) => name switch
    {
        "80860F28" => "byt",
        "808622A8" => "cht",
        "INT3438" => "bdw",
        "renoir" => "rn",
        "rembrandt" => "rmb",
        _ => Title(name) is null ? null : name,
    };

    /// <summary>Whether the driver of this name also serves other platforms.</summary>
    public static bool SharesDriver(string platform) =>
        platform is "byt" or "skl" or "apl" or "cnl" or "icl" or "tgl" or "mtl" or "ptl" or "imx8" or "mt8186";

    /// <summary>The other platforms that the driver of this name serves, as far as SOF is released for them.</summary>
    public static string[] RelativesOf(string platform) => platform switch
    {
        "byt" => ["cht"],
        "apl" => ["glk"],
        "cnl" => ["cfl", "cml"],
        "icl" => ["jsl"],
        "tgl" => ["tgl-h", "ehl", "adl", "adl-s", "adl-n", "rpl", "rpl-s"],
        "mtl" => ["arl", "arl-s"],
        "ptl" => ["wcl"],
        "imx8" => ["imx8x", "imx8m", "imx8ulp"],
        "mt8186" => ["mt8188"],
        _ => [],
    };

    public static string? Title(string platform) => platform switch
    {
        "byt" => "Bay Trail",
        "cht" => "Cherry Trail",
        "bdw" => "Broadwell",
        "tng" => "Tangier",
        "skl" => "Skylake",
        "kbl" => "Kaby Lake",
        "apl" => "Apollo Lake",
        "glk" => "Gemini Lake",
        "cnl" => "Cannon Lake",
        "cfl" => "Coffee Lake",
        "cml" => "Comet Lake",
        "icl" => "Ice Lake",
        "jsl" => "Jasper Lake",
        "tgl" => "Tiger Lake",
        "tgl-h" => "Tiger Lake H",
        "ehl" => "Elkhart Lake",
        "adl" => "Alder Lake",
        "adl-s" => "Alder Lake S",
        "adl-n" => "Alder Lake N",
        "rpl" => "Raptor Lake",
        "rpl-s" => "Raptor Lake S",
        "mtl" => "Meteor Lake",
        "arl" => "Arrow Lake",
        "arl-s" => "Arrow Lake S",
        "lnl" => "Lunar Lake",
        "ptl" => "Panther Lake",
        "wcl" => "Wildcat Lake",
        "imx8" => "i.MX 8",
        "imx8x" => "i.MX 8X",
        "imx8m" => "i.MX 8M",
        "imx8ulp" => "i.MX 8ULP",
        "mt8186" => "MediaTek MT8186",
        "mt8188" => "MediaTek MT8188",
        "mt8195" => "MediaTek MT8195",
        "rn" => "AMD Renoir",
        "rmb" => "AMD Rembrandt",
        "vangogh" => "AMD Van Gogh",
        _ => null,
    };
}
