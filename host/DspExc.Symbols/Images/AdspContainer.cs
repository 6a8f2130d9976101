using System.Text;
using DspExc.Formats;
using DspExc.Formats.Generated;
using DspExc.Symbols.Elf;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Images;

/// <summary>The container for Intel's cAVS and ACE (formats/sof_adsp_manifest.ksy).</summary>
internal static class AdspContainer
{
    private const int MaxModules = 256;
    private const int DirectorySize = 11;
    private const int EntrySize = 24;
    private const int HeaderOffset = 0x2000;
    private const int HeaderSize = 52;
    private const int ModuleSize = 116;
    private const int PageSize = 4096;
    private const int HasContents = 1;

    public static ReadOnlySpan<byte> Signature => "$CPD"u8;

    public static FirmwareImage Read(ImageBytes file, FirmwareImage image)
    {
        var header = new SofAdspManifest.FirmwareHeader(file.Record(HeaderOffset, HeaderSize, "its header"));
        if (!header.Signature.AsSpan().SequenceEqual("$AM1"u8))
        {
            throw new DspExcException(
                $"{file.Path} has no firmware header where SOF's images do; give an image from a SOF release");
        }

        if (header.ModuleCount > MaxModules)
        {
            throw file.Damaged($"it claims {header.ModuleCount} modules, and the limit is {MaxModules}");
        }

        SofAdspManifest.Module[] modules =
        [
            .. Enumerable.Range(0, (int)header.ModuleCount).Select(index => new SofAdspManifest.Module(
                file.Record(HeaderOffset + HeaderSize + (index * ModuleSize), ModuleSize, "its list of modules"))),
        ];
        return image with
        {
            Version = $"{header.Major}.{header.Minor}.{header.Hotfix}.{header.Build}",
            Family = FamilyOf(file, header, image.Platform),
            Segments = ReadSegments(file, modules.Where(module => !IsLoadable(module))),
            Modules = ReadElfFiles(file, [.. modules.Where(IsLoadable)]),
        };
    }

    private static bool IsLoadable(SofAdspManifest.Module module) => (module.Kind & 15) is 2 or 3;

    private static CoreFamily? FamilyOf(ImageBytes file, SofAdspManifest.FirmwareHeader header, string? platform)
    {
        var directory = new SofAdspManifest(file.Record(0, DirectorySize, "its directory"));
        var third = new SofAdspManifest.Entry(
            file.Record(directory.HeaderLength + (2 * EntrySize), EntrySize, "its directory"));

        // Later generations keep the container, but need not keep the core.
        bool isKnownAce = CoreFamily.Named(platform) == CoreFamily.Ace || header is { Major: 2, Minor: <= 13 };
        return third.Name.AsSpan().SequenceEqual("cavs0015"u8) ? CoreFamily.Cavs
            : third.Name.AsSpan().SequenceEqual("ADSP"u8) && isKnownAce ? CoreFamily.Ace
            : null;
    }

    private static List<ImageSegment> ReadSegments(ImageBytes file, IEnumerable<SofAdspManifest.Module> modules)
    {
        List<ImageSegment> segments = [];
        foreach (SofAdspManifest.Module module in modules.Where(module => (module.Kind & 15) != 0))
        {
            foreach (SofAdspManifest.Segment segment in (SofAdspManifest.Segment[])[module.Text, module.Data])
            {
                // Some loaders have a segment at 0xffffffff, which is not loaded.
                long length = (long)segment.Pages * PageSize;
                if ((segment.Flags & HasContents) != 0 && length > 0 && segment.Address + length <= uint.MaxValue)
                {
                    ReadOnlyMemory<byte> bytes = file.Slice(segment.Offset, length, "a segment");
                    segments.Add(new ImageSegment(segment.Address, bytes, IsCode: segment == module.Text));
                }
            }
        }

        return segments.Sum(segment => (long)segment.Bytes.Length) <= file.Bytes.Length
            ? segments
            : throw file.Damaged("its segments overlap");
    }

    private static List<EmbeddedModule> ReadElfFiles(ImageBytes file, SofAdspManifest.Module[] modules)
    {
        // No record has a file's length, so each reaches to the next. Several modules can share one.
        var files = modules.GroupBy(module => module.Text.Offset).OrderBy(sharers => sharers.Key).ToList();
        List<EmbeddedModule> embedded = [];
        for (int index = 0; index < files.Count; index++)
        {
            long start = files[index].Key;
            long end = index + 1 < files.Count ? files[index + 1].Key : file.Bytes.Length;
            string[] names = [.. files[index].Select(module => SafeText.Line(Encoding.ASCII.GetString(module.Name)))];
            ReadOnlyMemory<byte> elf = file.Slice(start, Math.Max(end - start, 0), $"module {names[0]}");
            embedded.Add(elf.Span.StartsWith(ElfFile.Magic)
                ? new EmbeddedModule(names, elf)
                : throw file.Damaged($"module {names[0]} is not an ELF file"));
        }

        return embedded;
    }
}
