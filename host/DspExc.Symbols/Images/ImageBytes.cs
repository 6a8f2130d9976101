using DspExc.Symbols.Elf;
using Kaitai;

namespace DspExc.Symbols.Images;

/// <summary>A part of an image's file, from which only what is there can be taken.</summary>
internal readonly record struct ImageBytes(ReadOnlyMemory<byte> Bytes, string Path)
{
    public ReadOnlyMemory<byte> Slice(long offset, long length, string what) => offset + length <= Bytes.Length
        ? Bytes.Slice((int)offset, (int)length)
        : throw Damaged($"it ends inside {what}");

    public KaitaiStream Record(long offset, int length, string what) => ElfFile.Stream(Slice(offset, length, what));

    public DspExcException Damaged(string how) =>
        new($"{Path} is a damaged firmware image: {how}; copy it again from /lib/firmware or from SOF's release");
}
