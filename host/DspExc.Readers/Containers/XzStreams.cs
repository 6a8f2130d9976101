using SharpCompress.Compressors.Xz;

namespace DspExc.Readers.Containers;

/// <summary>Every stream of an xz file. The library stops after the first, and would lose the others unsaid.</summary>
internal sealed class XzStreams(PackedStream packed) : ForwardStream
{
    /// <summary>A read that meets damage gives nothing, so a small one loses less.</summary>
    private const int MaxRead = 4096;

    private XZStream _current = new(packed);

    public override int Read(Span<byte> buffer)
    {
        buffer = buffer[..Math.Min(buffer.Length, MaxRead)];
        int count;
        while ((count = _current.Read(buffer)) == 0 && packed.SkipPadding())
        {
            _current.Dispose();
            _current = new XZStream(packed);
        }

        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _current.Dispose();
        base.Dispose(disposing);
    }
}
