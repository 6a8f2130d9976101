using DspExc.Formats.Generated;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Images;

/// <summary>The container of the other platforms (formats/sof_reef.ksy). It holds offsets, and no addresses.</summary>
internal static class ReefContainer
{
    private const int MaxBlocks = 1024;
    private const int HeaderSize = 16;
    private const int RecordSize = 12;
    private const uint Iram = 1;

    public static ReadOnlySpan<byte> Signature => "Reef"u8;

    public static FirmwareImage Read(ImageBytes file, FirmwareImage image)
    {
        List<Block> blocks = ReadBlocks(file);

        // Intel's two layouts start their code at offsets that no other platform has.
        string? layout = image.Platform ?? blocks.Find(block => block.Memory == Iram)?.Offset switch
        {
            0xC0000 => "byt",
            0xA0000 => "bdw",
            _ => null,
        };
        if (OriginsOf(layout) is not { } origins)
        {
            throw new DspExcException($"{file.Path} does not say where it is loaded, and its name gives no platform "
                + "that dspexc knows; name it as in /lib/firmware, such as sof-imx8m.ri, or give its ELF");
        }

        List<ImageSegment> segments = [];
        foreach (Block block in blocks)
        {
            if (origins.ElementAtOrDefault((int)Math.Min(block.Memory - 1, int.MaxValue)) is not uint origin)
            {
                throw new DspExcException(
                    $"{file.Path} uses memory that {layout} does not have; name it after its own platform");
            }

            uint address = origin + block.Offset;
            bool isCode = (block.Memory == Iram && origins[1] is not null) || LooksLikeCode(block.Bytes.Span);
            segments.Add((long)address + block.Bytes.Length <= uint.MaxValue
                ? new ImageSegment(address, block.Bytes, isCode)
                : throw file.Damaged("a block lies past the end of memory"));
        }

        return image with { Family = CoreFamily.Named(layout), Segments = segments };
    }

    /// <summary>The address that offset 0 stands for in IRAM, DRAM and SRAM, from rimage's settings.</summary>
    private static uint?[]? OriginsOf(string? platform) => platform switch
    {
        "byt" or "cht" => [0xFF2C0000 - 0xC0000, 0xFF300000 - 0x100000, null],
        "bdw" => [unchecked(0u - 0xA0000), 0x400000, null],
        "imx8" or "imx8x" => [0x596F8000 - 0x10000, 0x596E8000, 0x92400000],
        "imx8m" => [0x3B6F8000 - 0x10000, 0x3B6E8000, 0x92400000],
        "imx8ulp" => [0x21170000, 0x21180000 - 0x10000, 0x1A000000],
        "rn" => [0x20000000, 0x21000000, null],
        "rmb" => [0x7F000000, 0xE0000000, null],
        "mt8195" => [0x40000000, null, 0x60000000],
        "mt8186" or "mt8188" => [0x4E100000, null, 0x60000000],
        _ => null,
    };

    /// <summary>A block is one section, but has no flags. Code has a function in every few hundred bytes.</summary>
    private static bool LooksLikeCode(ReadOnlySpan<byte> bytes)
    {
        const int MaxBytesPerFunction = 2048;
        ReadOnlySpan<byte> narrowReturn = [0x1D, 0xF0];
        int least = 2 + (bytes.Length / MaxBytesPerFunction);
        return bytes.Count(narrowReturn) >= least && FunctionMap.FindEntries(bytes, 0).Count >= least;
    }

    private static List<Block> ReadBlocks(ImageBytes file)
    {
        var header = new SofReef(file.Record(0, HeaderSize, "its header"));
        List<Block> blocks = [];
        long at = HeaderSize;
        for (uint modules = header.ModuleCount; modules > 0; modules--)
        {
            var module = new SofReef.Module(file.Record(at, RecordSize, "a module"));
            at += RecordSize;
            if (header.ModuleCount > MaxBlocks || blocks.Count + module.BlockCount > MaxBlocks)
            {
                throw file.Damaged($"it claims more than {MaxBlocks} modules or blocks");
            }

            for (uint left = module.BlockCount; left > 0; left--)
            {
                var block = new SofReef.Block(file.Record(at, RecordSize, "a block"));
                blocks.Add(new Block(block.Memory, block.Offset, file.Slice(at + RecordSize, block.Length, "a block")));
                at += RecordSize + (long)block.Length;
            }
        }

        return blocks;
    }

    private sealed record Block(uint Memory, uint Offset, ReadOnlyMemory<byte> Bytes);
}
