using DspExc.Symbols.Elf;
using DspExc.Symbols.Xtensa;
using SharpCompress.Compressors.Xz;
using ZstdSharp;

namespace DspExc.Symbols.Images;

/// <summary>The files of a SOF release as distributions install them: their names, links and compression.</summary>
internal static class FirmwareFile
{
    public const int MaxSize = 16 << 20;

    /// <summary>The name without its directory or the suffix of a compressor.</summary>
    public static string NameOf(string path) => Path.GetExtension(path) is ".zst" or ".xz"
        ? Path.GetFileNameWithoutExtension(path)
        : Path.GetFileName(path);

    /// <summary>A library is named after a module or its UUID, or is a bundle such as sof-ptl-openmodules.ri.</summary>
    public static bool HasImageName(string path) => NameOf(path) is var name && Path.GetExtension(name) switch
    {
        ".ri" or ".llext" => true,
        ".bin" => Guid.TryParse(Path.GetFileNameWithoutExtension(name), out _),
        _ => false,
    };

    /// <summary>By its first bytes, or by its name when those are a compressor's.</summary>
    public static bool IsImage(string path) => Head(path) is [_, ..] head
        && (ImageReader.Recognises(head) || (HasImageName(path) && NameOf(path) != Path.GetFileName(path)));

    /// <summary>Zephyr's own <c>.llext</c> files are plain ELFs.</summary>
    public static bool IsElf(string path) => Head(path).AsSpan().StartsWith(ElfFile.Magic);

    /// <summary>
    /// From a name such as sof-adl-n.ri or sof-cnl-v1.5.ri, or a directory as in lnl/community/drc.llext.
    /// </summary>
    public static string? PlatformOf(string path)
    {
        if (NameOf(path).ToLowerInvariant().Split('-', '.') is ["sof" or "sofz", var stem, var next, ..])
        {
            string platform = next is [>= 'a' and <= 'z'] ? $"{stem}-{next}" : stem;
            if (CoreFamily.Named(platform) is not null)
            {
                return platform;
            }
        }

        return path.Split('/', '\\').SkipLast(1).TakeLast(2).LastOrDefault(name => CoreFamily.Named(name) is not null);
    }

    /// <summary>Where a chain of links ends; the path itself when it is no link or cannot be followed.</summary>
    public static string Resolve(string path)
    {
        try
        {
            path = Path.GetFullPath(path);
            return File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return path;
        }
    }

    /// <exception cref="DspExcException">It cannot be read, or is larger than <see cref="MaxSize"/>.</exception>
    public static ReadOnlyMemory<byte> Read(string path)
    {
        if (path.Length == 0)
        {
            throw new DspExcException("the firmware's path is empty; give a file or directory of a SOF release");
        }

        try
        {
            using FileStream file = File.OpenRead(path);
            ReadOnlyMemory<byte> bytes = ReadAll(file, file.CanSeek ? file.Length : 0, path);
            return bytes.Span is [0xFD, 0x37, 0x7A, 0x58, ..] or [0x28, 0xB5, 0x2F, 0xFD, ..]
                ? Unpack(bytes, path)
                : bytes;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = error is FileNotFoundException or DirectoryNotFoundException
                ? "there is no such file"
                : error.Message.TrimEnd('.');
            throw new DspExcException($"cannot read {path}: {cause}; give a file of a SOF release", error);
        }
    }

    /// <summary>
    /// Empty for a pipe, which a look would empty, and for a file whose real reader will say what is wrong.
    /// </summary>
    private static byte[] Head(string path)
    {
        try
        {
            byte[] head = new byte[ImageReader.HeadSize];
            if (new FileInfo(Resolve(path)) is not { Exists: true, Length: >= ImageReader.HeadSize })
            {
                return [];
            }

            using FileStream file = MappedFile.OpenShared(path);
            file.ReadExactly(head);
            return head;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return [];
        }
    }

    /// <summary>Some distributions install firmware packed with xz or Zstandard.</summary>
    private static ReadOnlyMemory<byte> Unpack(ReadOnlyMemory<byte> bytes, string path)
    {
        try
        {
            var packed = new MemoryStream(bytes.ToArray());
            using Stream unpacked = bytes.Span[0] == 0xFD ? new XZStream(packed) : new DecompressionStream(packed);
            return ReadAll(unpacked, 4L * bytes.Length, path);
        }
        catch (Exception error) when (error is not DspExcException)
        {
            // The xz library has no one type for damage.
            throw new DspExcException($"{path} cannot be unpacked; copy it again, or unpack it first", error);
        }
    }

    private static ReadOnlyMemory<byte> ReadAll(Stream stream, long likelySize, string path)
    {
        byte[] bytes = new byte[Math.Min(likelySize, MaxSize) + 1];
        int count = 0;
        while ((count += stream.ReadAtLeast(bytes.AsSpan(count), bytes.Length - count, false)) == bytes.Length)
        {
            if (count > MaxSize)
            {
                throw new DspExcException($"{path} holds more than {MaxSize >> 20} MiB; give a file of a SOF release");
            }

            Array.Resize(ref bytes, Math.Min(Math.Max(2 * count, 1 << 16), MaxSize + 1));
        }

        return bytes.AsMemory(0, count);
    }
}
