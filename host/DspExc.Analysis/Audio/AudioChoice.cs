using DspExc.Readers.Model;

namespace DspExc.Analysis.Audio;

/// <summary>Picks the one audio buffer that an export writes.</summary>
internal static class AudioChoice
{
    /// <summary>The buffer of that name; or else the crashed core's first, or the only one.</summary>
    /// <exception cref="DspExcException">There is none, or it is not clear which.</exception>
    public static AudioBuffer Choose(CrashData data, string? name)
    {
        if (data.Audio.Count == 0)
        {
            throw new DspExcException(data.Complete
                ? "the input holds no audio; only a crash's dump does, of buffers given to dspexc_audio_register()"
                : "the input holds no audio, but it is incomplete and may have lost it; look for a whole copy");
        }

        string choices = string.Join(", ", data.Audio.Select(Label));
        if (name is null)
        {
            int? crashed = data.Crashes.FirstOrDefault()?.Core;
            return data.Audio.Find(buffer => buffer.Core == crashed || data.Audio.Count == 1)
                ?? throw new DspExcException($"the crashed core has no audio buffer; give --region one of {choices}");
        }

        return data.Audio.Find(buffer => Label(buffer) == name)
            ?? throw new DspExcException($"'{name}' does not name one audio buffer; give --region one of {choices}");

        // Names are cut to 16 bytes, and need not differ.
        string Label(AudioBuffer buffer) => data.Audio.Count(other => other.Name == buffer.Name) == 1
            ? buffer.Name
            : $"{buffer.Name}@0x{buffer.Address:x8}";
    }
}
