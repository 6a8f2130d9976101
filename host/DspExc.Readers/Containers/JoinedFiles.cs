namespace DspExc.Readers.Containers;

/// <summary>Finds where cat has joined foreign dumps of one format. They have no checksums to tell by.</summary>
internal static class JoinedFiles
{
    private const int MinSize = 256;
    private const int SignatureSize = 8;

    /// <summary>An ELF's identity, type and machine.</summary>
    private const int ElfSignatureSize = 20;

    /// <summary>The parts, or the file itself. The last of <paramref name="most"/> has the rest.</summary>
    public static List<ReadOnlyMemory<byte>> Split(ReadOnlyMemory<byte> file, int most)
    {
        bool isElf = file.Span.StartsWith("\u007fELF"u8);
        List<ReadOnlyMemory<byte>> parts = [];
        ReadOnlyMemory<byte> rest = file;
        while (parts.Count < most - 1 && rest.Length > MinSize
            && rest.Span[MinSize..].IndexOf(file.Span[..(isElf ? ElfSignatureSize : SignatureSize)]) is int at and >= 0)
        {
            parts.Add(rest[..(MinSize + at)]);
            rest = rest[(MinSize + at)..];
        }

        // A dumped stack may hold a copy of a short signature, but not so as to make parts of one size.
        bool isEven = parts.TrueForAll(part => part.Length == parts[0].Length && rest.Length % part.Length == 0);
        return isElf || isEven ? [.. parts, rest] : [file];
    }
}
