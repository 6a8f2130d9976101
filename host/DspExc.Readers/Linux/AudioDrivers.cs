using System.Text.RegularExpressions;
using DspExc.Readers.Text;

namespace DspExc.Readers.Linux;

/// <summary>Tells who printed a message. Bluetooth, Wi-Fi and programs have firmware and time-outs too.</summary>
internal static partial class AudioDrivers
{
    /// <summary>Whether the line names an audio DSP's driver before the cursor, or has lost its prefix.</summary>
    public static bool MayHavePrinted(in Cursor message) =>
        Name().IsMatch(message.Before) || !OtherWord().IsMatch(message.Before);

    [GeneratedRegex("sof-audio|snd_sof|snd_soc_(?:skl|avs)|catpt|-pcm-audio")]
    private static partial Regex Name();

    [GeneratedRegex(@"\b(?!(?:kernel|error)\b)[A-Za-z]{3}")]
    private static partial Regex OtherWord();
}
