namespace DspExc.Readers.Containers;

/// <summary>Lets the start of a file or pipe be looked at before it is read.</summary>
internal sealed class PeekStream(Stream source) : ForwardStream
{
    /// <summary>Files in debugfs and sysfs state a length of 0, so it only sets the first buffer's size.</summary>
    private readonly long statedLength = source.CanSeek ? source.Length - source.Position : 0;

    private byte[] head = [];
    private int length;
    private int position;
    private bool ended;

    /// <summary>The first <paramref name="count"/> bytes, or all when there are fewer.</summary>
    public ReadOnlyMemory<byte> Peek(int count)
    {
        while (length < count && !ended)
        {
            if (length == head.Length)
            {
                long size = statedLength >= Math.Max(1, length) ? statedLength + 1 : Math.Max(1 << 16, 2L * length);
                Array.Resize(ref head, (int)Math.Min(count, size));
            }

            int read = source.Read(head.AsSpan(length));
            ended = read == 0;
            length += read;
        }

        return head.AsMemory(0, Math.Min(length, count));
    }

    public bool IsLongerThan(int count) => statedLength > count || Peek(count + 1).Length > count;

    public override int Read(Span<byte> buffer)
    {
        if (position == length)
        {
            return ended ? 0 : source.Read(buffer);
        }

        int count = Math.Min(buffer.Length, length - position);
        head.AsSpan(position, count).CopyTo(buffer);
        position += count;
        return count;
    }
}
