using DspExc.Formats.Generated;

namespace DspExc.Symbols.Images;

/// <summary>Reads SOF's <c>.ri</c>, <c>.llext</c> and library files. It checks no signature.</summary>
internal static class ImageReader
{
    /// <summary>How many bytes <see cref="Recognises"/> needs.</summary>
    public const int HeadSize = 4;

    private const int ManifestHeaderSize = 12;
    private const int ElementHeaderSize = 8;
    private const int MaxElements = 256;

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        HasManifest(head) || head.StartsWith(AdspContainer.Signature) || head.StartsWith(ReefContainer.Signature);

    /// <param name="path">The file, which may be compressed with xz or Zstandard.</param>
    /// <param name="platform">Used when the path names none.</param>
    /// <exception cref="DspExcException">It cannot be read, is no image, or is damaged.</exception>
    public static FirmwareImage Open(string path, string? platform = null) =>
        Read(FirmwareFile.Read(path), path, platform);

    /// <inheritdoc cref="Open"/>
    public static FirmwareImage Read(ReadOnlyMemory<byte> bytes, string path, string? platform = null)
    {
        if (!Recognises(bytes.Span))
        {
            throw new DspExcException($"{path} is not a SOF firmware image; give a .ri or .llext file");
        }

        var file = new ImageBytes(bytes, path);
        var image = new FirmwareImage(path) { Platform = FirmwareFile.PlatformOf(path) ?? platform };
        bool hasManifest = HasManifest(bytes.Span);
        Ipc3Version? version = null;
        if (hasManifest)
        {
            var manifest = new SofExtendedManifest(file.Record(0, ManifestHeaderSize, "its header"));
            ReadOnlyMemory<byte> elements = file.Slice(0, manifest.Length, "its extended manifest");
            version = bytes.Span.StartsWith("XMan"u8) ? FindVersion(file, elements, manifest.HeaderLength) : null;
            file = file with { Bytes = bytes[elements.Length..] };
        }

        image = file.Bytes.Span.StartsWith(AdspContainer.Signature) ? AdspContainer.Read(file, image)
            : file.Bytes.Span.StartsWith(ReefContainer.Signature) ? ReefContainer.Read(file, image)
            : throw file.Damaged("no container follows its extended manifest");
        if (!image.Segments.Any(segment => segment.IsCode) && image.Modules.Count == 0)
        {
            throw new DspExcException($"{path} holds no code that dspexc can place; give the firmware's .ri file");
        }

        // With IPC3 the container's own numbers are not the ones that the kernel logs.
        version ??= hasManifest ? null : Ipc3Version.FindInReadyMessage(image.Segments);
        return bytes.Span.StartsWith("$AE1"u8) ? image : image with { Ipc3Version = version, Version = version?.Text };
    }

    private static bool HasManifest(ReadOnlySpan<byte> head) => head.StartsWith("XMan"u8) || head.StartsWith("$AE1"u8);

    private static Ipc3Version? FindVersion(ImageBytes file, ReadOnlyMemory<byte> manifest, long at)
    {
        for (int left = MaxElements; left > 0 && at + ElementHeaderSize <= manifest.Length; left--)
        {
            var element = new SofExtendedManifest.Element(file.Record(at, ElementHeaderSize, "an element"));
            if (element.Kind == 0)
            {
                return Ipc3Version.Read(manifest[((int)at + ElementHeaderSize)..]);
            }

            at += element.Length;
        }

        return null;
    }
}
