using DspExc.Readers.Text;

namespace DspExc.Readers.Linux;

/// <summary>What one message says of a boot.</summary>
internal enum BootNews
{
    None,

    /// <summary>The driver may try again, and succeed.</summary>
    AttemptFailed,

    Failed,

    /// <summary>The last message of a failed boot. A later failure is of another boot.</summary>
    GivenUp,

    Succeeded,
}

/// <summary>The wordings in which the SOF, AVS and Skylake drivers tell how a boot went.</summary>
internal static class BootMessages
{
    private static readonly string[] Failures =
    [
        "Firmware boot failure due", "dsp init failed after", "Boot iteration failed: 3/3", "Core En/ROM load fail:",
        "basefw load failed",
    ];

    /// <summary>Drivers of other devices use these words too.</summary>
    private static readonly string[] CommonFailures =
    [
        "Firmware boot failure", "firmware boot failure", "firmware boot timeout", "Firmware download failed",
        "load fw failed", "firmware ready timeout", "Transfer firmware failed", "DSP boot fail", "DSP boot timeout",
    ];

    private static readonly string[] FailedAttempts =
    [
        "timeout HDA_DSP_SRAM_REG_ROM_STATUS", "timeout with rom_status_reg", "Boot iteration failed",
        "Core En/ROM load failed",
    ];

    /// <summary>The first is a debug message. The others follow a boot in any log.</summary>
    private static readonly string[] Successes =
        ["firmware boot complete", "Firmware info: version", "Booted firmware version", "Topology: ABI"];

    /// <summary>Moves past the message, unless there is none.</summary>
    public static BootNews TakeBootNews(this ref Cursor cursor)
    {
        Cursor at = cursor;
        BootNews news = at.Take("failed to boot DSP firmware") ? BootNews.GivenUp
            : at.TakeAny(Failures) >= 0 ? BootNews.Failed
            : at.TakeAny(FailedAttempts) >= 0 ? BootNews.AttemptFailed
            : at.TakeAny(Successes) >= 0 ? BootNews.Succeeded
            : at.TakeAny(CommonFailures) >= 0 && AudioDrivers.MayHavePrinted(cursor) ? BootNews.Failed
            : BootNews.None;
        cursor = news == BootNews.None ? cursor : at;
        return news;
    }
}
