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
    public const int HeadSize = 72 * 1024;

    private const int MaxImageSize = 16 << 20;

    private static readonly Lazy<LogReader> TextLogs =
        new(() => new LogReader([.. CrashSources.All.SelectMany(source => source.Logs)]));

    private static string Supported => string.Concat(CrashSources.All.Select(source => source.Description + "; "))
        + "any of these compressed, or in a tar or zip file; or a hexdump or xxd listing of a dump";

    /// <inheritdoc cref="Read(Stream, string)"/>
    public static CrashData Read(string path) => ReadAll(path).Primary.Data;

    /// <summary>Of an input with several members, the primary one.</summary>
    /// <exception cref="DspExcException">It is of no known format.</exception>
    public static CrashData Read(Stream input, string name) => ReadAll(input, name).Primary.Data;

    /// <inheritdoc cref="ReadAll(Stream, string, Func{ReadOnlyMemory{byte}, bool})"/>
    public static InputContents ReadAll(string path, Func<ReadOnlyMemory<byte>, bool>? passesOver = null)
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
            return ReadAll(file, path, passesOver);
        }
    }

    /// <summary>Reads each dump and log that the input holds, except members that the caller passes over.</summary>
    /// <exception cref="DspExcException">It is no archive, and is of no known format.</exception>
    public static InputContents ReadAll(Stream input, string name, Func<ReadOnlyMemory<byte>, bool>? passesOver = null)
    {
        var contents = new InputContents(name);
        new Unpacker(contents, passesOver).Read(input);
        return contents;
    }

    /// <summary>Byte 16 is the low one of an ELF's type, and 4 is a core.</summary>
    public static bool IsProgram(ReadOnlySpan<byte> head) =>
        head.StartsWith("\u007fELF"u8) && head.Length > 16 && head[16] != 4;

    public static ReadOnlyMemory<byte> Whole(PeekStream input, string name) => input.IsLongerThan(MaxBinarySize)
        ? throw new DspExcException($"{name} is over the limit of {MaxBinarySize >> 20} MiB for a dump; cut it")
        : input.Peek(MaxBinarySize);

    /// <summary>Whether it starts as only a binary dump does.</summary>
    public static bool HasSignature(ReadOnlySpan<byte> head)
    {
        foreach (BinaryFormat format in CrashSources.All.SelectMany(source => source.Binaries))
        {
            if (!format.IsGuess && format.Recognises(head))
            {
                return true;
            }
        }

        return false;
    }

    /// <inheritdoc cref="ReadPlain(PeekStream, ReadOnlyMemory{byte}, string)"/>
    public static CrashData ReadPlain(ReadOnlyMemory<byte> file, string name)
    {
        ReadOnlyMemory<byte> head = file[..Math.Min(file.Length, HeadSize)];
        return ReadBinary(head.Span, () => file) ?? ReadPlain(new(new MemoryStream(file.ToArray())), head, name);
    }

    /// <summary>Reads one dump or log that is not packed.</summary>
    public static CrashData ReadPlain(PeekStream input, ReadOnlyMemory<byte> head, string name)
    {
        CrashData? data = ReadBinary(head.Span, () => Whole(input, name))
            ?? ReadListing(input, head) ?? ReadStorageImage(input, head.Span) ?? ReadLog(input, head);
        return data ?? throw new DspExcException(
            head.IsEmpty ? $"{name} is empty; if it came from debugfs, copy it again with cat"
            : head.Length < HeadSize && !head.Span.ContainsAnyExcept((byte)0)
                ? $"{name} is all zeros, as an exception region is before a crash; dspexc reads {Supported}"
            : $"{name} is not a known format; dspexc reads {Supported}");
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
