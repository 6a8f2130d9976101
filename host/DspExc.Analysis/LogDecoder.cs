using DspExc.Driver;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols.Loading;

namespace DspExc.Analysis;

/// <summary>Puts the entries of a live log into words, with the text in the firmware's ELF. It is thread-safe.</summary>
public sealed class LogDecoder
{
    private readonly StringTable _texts;
    private readonly uint? _clockHz;

    private LogDecoder(StringTable texts, uint? clockHz) => (_texts, _clockHz) = (texts, clockHz);

    /// <summary>Reads an ELF, which may be replaced afterwards.</summary>
    /// <param name="path">The ELF of the firmware that is running. An entry does not name its build.</param>
    /// <param name="clockHz">The rate of the DSP's timestamps, for <see cref="DspLogLine.Seconds"/>.</param>
    /// <returns>The decoder.</returns>
    /// <exception cref="DspExcException">The file cannot be read, or is no Xtensa program.</exception>
    public static LogDecoder FromElf(string path, uint? clockHz = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        return new(StringTable.From(ElfSymbols.Load(path)), clockHz);
    }

    /// <summary>Decodes one entry. One that the ELF does not know shows its numbers.</summary>
    /// <param name="entry">As the driver gave it.</param>
    /// <returns>The entry in words.</returns>
    public DspLogLine Decode(DspLogEntry entry)
    {
        ArgumentNullException.ThrowIfNull(entry);
        var record = new LogRecord(
            entry.Core, entry.Timestamp, entry.Component, entry.FileId, entry.Line, entry.Arguments, entry.DroppedCount);
        return new DspLogLine(_texts.Format(record, _clockHz));
    }
}
