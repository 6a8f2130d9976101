using System.Formats.Tar;
using System.IO.Compression;

namespace DspExc.Readers.Containers;

/// <param name="Name">Its path in the archive. It is only ever shown, and never opened.</param>
/// <param name="Written">When it was last changed.</param>
/// <param name="Content">Valid until the next member; null when it is refused.</param>
/// <param name="Refusal">Why it is not read, with the remedy.</param>
internal sealed record ArchiveMember(string Name, DateTimeOffset Written, UnpackStream? Content, string? Refusal);

/// <summary>Goes through the regular files of a tar or zip archive, in memory. Links are not followed.</summary>
internal static class Archive
{
    private const int TarBlock = 512;
    private const int UnixLink = 0xA;

    private static string TooLarge =>
        $"is over the limit of {UnpackBudget.MaxMemberSize >> 30} GiB for a member; unpack it";

    public static bool IsZip(ReadOnlySpan<byte> head) => head is [0x50, 0x4B, 3, 4, ..] or [0x50, 0x4B, 5, 6, ..];

    /// <summary>The oldest form has no magic, only an octal checksum that counts its own place as spaces.</summary>
    public static bool IsTar(ReadOnlySpan<byte> head)
    {
        if (head.Length < TarBlock || head[257..].StartsWith("ustar"u8))
        {
            return head.Length >= TarBlock;
        }

        int stated = 0, sum = 8 * ' ';
        foreach (byte digit in head[148..156].Trim(" \0"u8))
        {
            if (digit is < (byte)'0' or > (byte)'7')
            {
                return false;
            }

            stated = (8 * stated) + digit - '0';
        }

        for (int at = 0; at < TarBlock; at++)
        {
            sum += at is >= 148 and < 156 ? 0 : head[at];
        }

        return stated == sum;
    }

    /// <summary>Returns why it ended early, or null.</summary>
    public static string? VisitTar(Stream input, UnpackBudget budget, Action<ArchiveMember> visit)
    {
        var blocks = new PackedStream(input);
        using var tar = new TarReader(blocks, leaveOpen: true);
        while (true)
        {
            TarEntry? entry;
            try
            {
                entry = tar.GetNextEntry();
            }
            catch (Exception failure) when (IsDamage(failure))
            {
                return failure is EndOfStreamException ? "the tar file is cut short; copy it again"
                    : $"the tar file cannot be read past byte {blocks.Position}; copy it again, or unpack it";
            }

            if (entry is null)
            {
                // Reading to the end also lets the compression around it check its sum.
                return blocks.SkipPadding() ? "data follows the end of the tar file; unpack it with 'tar -ix'" : null;
            }

            if (!budget.AddMember())
            {
                return null;
            }

            if (entry.Length > UnpackBudget.MaxMemberSize)
            {
                // The way to the next member leads through all of this one.
                return $"reading stopped at {entry.Name}, which {TooLarge}";
            }

            if (entry is PaxTarEntry pax && pax.ExtendedAttributes.TryGetValue("GNU.sparse.name", out string? sparse))
            {
                visit(new(sparse, entry.ModificationTime, null, "is stored as a sparse file; unpack it"));
            }
            else if (entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile
                or TarEntryType.ContiguousFile)
            {
                // The reader needs its own stream of the entry to find the next, so that one stays open.
                using var content = UnpackStream.OfMember(
                    () => new PeekStream(entry.DataStream ?? Stream.Null), entry.Length, crc: null, budget: null);
                visit(new(entry.Name, entry.ModificationTime, content, null));
            }
        }
    }

    /// <summary>Returns why it ended early, or null. <paramref name="input"/> must seek.</summary>
    public static string? VisitZip(Stream input, UnpackBudget budget, Action<ArchiveMember> visit)
    {
        try
        {
            using var zip = new ZipArchive(input, ZipArchiveMode.Read, leaveOpen: true);
            foreach (ZipArchiveEntry entry in zip.Entries.TakeWhile(_ => budget.AddMember()))
            {
                if (entry.Name.Length == 0 || entry.ExternalAttributes >>> 28 == UnixLink)
                {
                    continue;
                }

                string? refusal = entry.IsEncrypted ? "is encrypted; unpack it with its password"
                    : entry.Length > UnpackBudget.MaxMemberSize ? TooLarge
                    : null;
                using UnpackStream? content = refusal is null
                    ? UnpackStream.OfMember(() => Open(entry), entry.Length, entry.Crc32, budget)
                    : null;
                visit(new(entry.FullName, entry.LastWriteTime, content, refusal));
            }

            return null;
        }
        catch (Exception failure) when (IsDamage(failure))
        {
            return "the zip file is cut short or damaged, and its list of members is lost; copy it again";
        }
    }

    /// <summary>.NET knows only the methods that zip uses by default, and calls any other invalid.</summary>
    private static Stream Open(ZipArchiveEntry entry)
    {
        try
        {
            return entry.Open();
        }
        catch (InvalidDataException failure)
        {
            throw new NotSupportedException(failure.Message, failure);
        }
    }

    private static bool IsDamage(Exception failure) => failure is InvalidDataException or IOException or FormatException
        or NotSupportedException or ArgumentException or OverflowException or InvalidOperationException;
}
