using System.Text;
using DspExc.Formats;
using DspExc.Formats.Generated;
using DspExc.Symbols.Elf;

namespace DspExc.Symbols.Images;

/// <summary>What an IPC3 firmware and its dictionary have in common.</summary>
/// <param name="Text">Such as <c>2:2:0-57864</c>.</param>
/// <param name="SourceHash">A hash of the sources, the same for all platforms; 0 in old releases.</param>
internal sealed record Ipc3Version(string Text, uint SourceHash)
{
    private const int Size = 60;

    /// <summary>Null unless <paramref name="bytes"/> starts with a version record.</summary>
    public static Ipc3Version? Read(ReadOnlyMemory<byte> bytes)
    {
        if (bytes.Length < Size || new SofFirmwareVersion(ElfFile.Stream(bytes[..Size])) is not { Length: Size } record)
        {
            return null;
        }

        string tag = SafeText.Line(Encoding.ASCII.GetString(record.Tag));
        return new Ipc3Version($"{record.Major}:{record.Minor}:{record.Micro}-{tag}", record.SourceHash);
    }

    /// <summary>
    /// Before SOF 1.7 the only record is in the message that tells the host that the firmware is ready.
    /// </summary>
    public static Ipc3Version? FindInReadyMessage(IEnumerable<ImageSegment> segments)
    {
        const int CommandToVersion = 20;
        ReadOnlySpan<byte> readyCommand = [0, 0, 0, 0x70];
        foreach (ImageSegment segment in segments.Where(segment => !segment.IsCode))
        {
            ReadOnlyMemory<byte> rest = segment.Bytes;
            while (rest.Span.IndexOf(readyCommand) is int at and >= 0 && at + CommandToVersion < rest.Length)
            {
                if (rest.Span[at + CommandToVersion] == Size && Read(rest[(at + CommandToVersion)..]) is { } version)
                {
                    return version;
                }

                rest = rest[(at + readyCommand.Length)..];
            }
        }

        return null;
    }
}
