using DspExc.Readers.Containers;
using DspExc.Readers.Linux;
using DspExc.Readers.Model;
using DspExc.Readers.Recognition;
using DspExc.Readers.Recorder;
using DspExc.Readers.Sof;
using DspExc.Readers.Text;

namespace DspExc.Readers;

/// <summary>Recognises an input by its content and reads it into the crash model.</summary>
internal static class InputReader
{
    /// <summary>A binary input is held in memory. A log is not, and has no limit.</summary>
    public const int MaxBinarySize = 256 << 20;

    /// <summary>More than the largest AVS devcoredump, whose size is part of its signature.</summary>
    private const int HeadSize = 72 * 1024;

    private const int MaxGzipDepth = 2;

    private const int MaxImageSize = 16 << 20;

    private static readonly Lazy<LogReader> TextLogs =
        new(() => new LogReader([.. CrashSources.All.SelectMany(source => source.Logs)]));

    private static string Supported => string.Concat(CrashSources.All.Select(source => source.Description + "; "))
        + "any of these gzipped; or a hexdump or xxd listing of a dump";

    /// <inheritdoc cref="Read(Stream, string)"/>
    public static CrashData Read(string path)
    {
        FileStream file;
        try
        {
            file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);
        }
        catch (Exception failure)
            when (failure is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new DspExcException($"{path}: no such file; check the path", failure);
        }
        catch (UnauthorizedAccessException failure) when (Directory.Exists(path))
        {
            throw new DspExcException($"{path} is a directory; name a file in it, or use 'dspexc triage'", failure);
        }

        using (file)
        {
            return Read(file, path);
        }
    }

    /// <exception cref="DspExcException">It is of no known format.</exception>
    public static CrashData Read(Stream input, string name) => Read(input, name, gzipDepth: 0);

    private static CrashData Read(Stream source, string name, int gzipDepth)
    {
        var input = new PeekStream(source);
        ReadOnlyMemory<byte> head = input.Peek(HeadSize);
        if (UnzipStream.Recognises(head.Span) && gzipDepth < MaxGzipDepth)
        {
            return ReadGzip(input, name, gzipDepth + 1);
        }

        CrashData? data = ReadBinary(head.Span, Whole)
            ?? ReadListing(input, head) ?? ReadStorageImage(input, head.Span) ?? ReadLog(input, head);
        return data ?? throw new DspExcException(
            head.IsEmpty ? $"{name} is empty; if it came from debugfs, copy it again with cat"
            : head.Length < HeadSize && !head.Span.ContainsAnyExcept((byte)0)
                ? $"{name} is all zeros, as an exception region is before a crash; dspexc reads {Supported}"
            : $"{name} is not a known format; dspexc reads {Supported}");

        ReadOnlyMemory<byte> Whole() => input.IsLongerThan(MaxBinarySize)
            ? throw new DspExcException($"{name} is over the limit of {MaxBinarySize >> 20} MiB for a dump; cut it")
            : input.Peek(MaxBinarySize);
    }

    private static CrashData ReadGzip(Stream input, string name, int depth)
    {
        using var unzipped = new UnzipStream(input);
        try
        {
            CrashData data = Read(unzipped, name, depth);
            if (unzipped.Problem is not null)
            {
                data.MarkIncomplete(unzipped.Problem);
            }

            return data;
        }
        catch (DspExcException failure) when (unzipped.Problem is not null)
        {
            throw new DspExcException($"{name}: {unzipped.Problem}, with no crash before that; copy it again", failure);
        }
    }

    private static CrashData? ReadBinary(ReadOnlySpan<byte> head, Func<ReadOnlyMemory<byte>> whole) =>
        ReadBinary(head, whole, guessing: false) ?? ReadBinary(head, whole, guessing: true);

    private static CrashData? ReadBinary(ReadOnlySpan<byte> head, Func<ReadOnlyMemory<byte>> whole, bool guessing)
    {
        foreach (CrashSource source in CrashSources.All)
        {
            foreach (BinaryFormat format in source.Binaries)
            {
                if (format.IsGuess == guessing && format.Recognises(head) && format.Read(whole()) is CrashData data)
                {
                    return data;
                }
            }
        }

        return null;
    }

    private static CrashData? ReadListing(PeekStream input, ReadOnlyMemory<byte> head)
    {
        if (HexListing.Parse(TextInput.Open(head)) is null || input.IsLongerThan(HexListing.MaxTextLength))
        {
            return null;
        }

        HexListing listing = HexListing.Parse(TextInput.Open(input.Peek(HexListing.MaxTextLength)))!;
        foreach (byte[] bytes in listing.Readings())
        {
            if (ReadBinary(bytes, () => bytes) is CrashData data)
            {
                if (listing.Problem is not null)
                {
                    data.MarkIncomplete(listing.Problem);
                }

                return data;
            }
        }

        return null;
    }

    /// <summary>What is stored can lie anywhere in an image, so the whole of a small one is searched.</summary>
    private static CrashData? ReadStorageImage(PeekStream input, ReadOnlySpan<byte> head) =>
        head.Count((byte)0) + head.Count((byte)0xFF) > head.Length / 64 && !input.IsLongerThan(MaxImageSize)
            ? StorageImageReader.TryRead(input.Peek(MaxImageSize))
            : null;

    private static CrashData? ReadLog(Stream input, ReadOnlyMemory<byte> head)
    {
        bool isMtrace = MtraceStream.Recognises(head.Span);
        using StreamReader text = isMtrace
            ? TextInput.Open(new MtraceStream(input, MtraceDecoder.IsPadded(head.Span)), [])
            : TextInput.Open(input, head.Span);
        return TextLogs.Value.Read(text) ?? (TextInput.LooksLikeLog(head)
            ? new CrashData { Format = "log", Notes = { "this log holds no DSP crash", TimeoutParser.WhereToLook } }
            : null);
    }
}
