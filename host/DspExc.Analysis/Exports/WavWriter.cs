using System.Text;
using DspExc.Analysis.Audio;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Exports;

/// <summary>Writes a clip as a WAV file, with every sample's value unchanged.</summary>
internal static class WavWriter
{
    private const ushort IntegerEncoding = 1, FloatEncoding = 3;

    public static void Write(AudioClip clip, Stream output)
    {
        AudioBuffer buffer = clip.Buffer;
        bool isFloat = buffer.Format == SampleFormat.Float;

        // In a WAV file a word's high bytes count, so 24 bits in the low ones are packed.
        int sampleSize = buffer.Format == SampleFormat.S24 ? 3 : buffer.SampleSize;
        int frameSize = sampleSize * buffer.Channels;
        using var writer = new BinaryWriter(output, Encoding.UTF8, leaveOpen: true);
        writer.WriteChunk("RIFF"u8, file =>
        {
            file.Write("WAVE"u8);
            file.WriteChunk("fmt "u8, format =>
            {
                format.Write(isFloat ? FloatEncoding : IntegerEncoding);
                format.Write((ushort)buffer.Channels);
                format.Write(buffer.Rate);
                format.Write(buffer.Rate * frameSize);
                format.Write((ushort)frameSize);
                format.Write((ushort)(8 * sampleSize));
                if (isFloat)
                {
                    format.Write((ushort)0); // the size of an extension, which all but integers must state
                }
            });
            if (isFloat)
            {
                file.WriteChunk("fact"u8, fact => fact.Write(clip.Frames));
            }

            file.WriteChunk("data"u8, data =>
            {
                for (int sample = 0; sample < clip.Frames * buffer.Channels; sample++)
                {
                    data.Write(clip.BytesOf(sample / buffer.Channels, sample % buffer.Channels)[..sampleSize]);
                }
            });
        });
    }

    private static void WriteChunk(this BinaryWriter writer, ReadOnlySpan<byte> name, Action<BinaryWriter> writeBody)
    {
        using var body = new MemoryStream();
        using var bodyWriter = new BinaryWriter(body);
        writeBody(bodyWriter);
        writer.Write(name);
        writer.Write((int)body.Length);
        writer.Write(body.ToArray());
        writer.Write(new byte[body.Length % 2]);
    }
}
