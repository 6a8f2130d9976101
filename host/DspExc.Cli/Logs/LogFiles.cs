using System.Globalization;
using DspExc.Cli.Shell;
using DspExc.Readers.Cavs;
using DspExc.Readers.Logs;
using DspExc.Readers.Sof;

namespace DspExc.Cli.Logs;

/// <summary>Opens what the command line names.</summary>
internal static class LogFiles
{
    private const int MaxDictionarySize = 64 << 20;

    public static LogInput OpenInput(string path, Terminal terminal) =>
        path == "-" ? new(terminal.OpenInput(), "standard input") : new(Open(path), path);

    /// <summary>One <see cref="LdcDictionary"/>, or a <see cref="CsvDictionary"/> of all the files.</summary>
    public static ILogDictionary ReadDictionaries(string[] arguments)
    {
        var csv = new CsvDictionary();
        foreach (string argument in arguments)
        {
            (string path, int library) = SplitLibrary(argument);
            byte[] bytes = ReadAll(path);
            if (LdcDictionary.Recognises(bytes))
            {
                return arguments.Length == 1
                    ? new LdcDictionary(bytes, path)
                    : throw new UsageException($"{path} covers its whole firmware; give no other dictionary with it");
            }

            using var text = new StreamReader(new MemoryStream(bytes), detectEncodingFromByteOrderMarks: true);
            csv.Add(library, text, path);
        }

        return csv;
    }

    public static DspExcException NoEntries(LogInput input) => new(
        $"{input.Name} has no log entries; give a .dspdump, raw mtrace, a raw FIFO stream with its own --elf, "
        + "or a SOF trace or cAVS log with its own --dictionary");

    private static FileStream Open(string path) => File.Exists(path)
        ? new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0)
        : throw new DspExcException(Directory.Exists(path)
            ? $"{path} is a directory; name a file in it"
            : $"there is no file '{path}'; check the path");

    private static (string Path, int Library) SplitLibrary(string argument)
    {
        int colon = argument.LastIndexOf(':');
        return colon > 0 && !File.Exists(argument)
            && byte.TryParse(argument.AsSpan(colon + 1), CultureInfo.InvariantCulture, out byte library)
            && library < CsvDictionary.Libraries
            ? (argument[..colon], library)
            : (argument, 0);
    }

    private static byte[] ReadAll(string path)
    {
        using FileStream file = Open(path);
        using var all = new MemoryStream();
        byte[] piece = new byte[1 << 16];
        for (int count; (count = file.Read(piece)) > 0;)
        {
            all.Write(piece, 0, count);
            if (all.Length > MaxDictionarySize)
            {
                throw new DspExcException($"{path} is over 64 MiB, too big for a dictionary; check the path");
            }
        }

        return all.ToArray();
    }
}
