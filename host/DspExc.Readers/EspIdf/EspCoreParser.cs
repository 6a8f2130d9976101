using System.Text;
using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.EspIdf;

/// <summary>Cuts base64 core dumps out of a console log, and keeps the first of those that follow no print.</summary>
internal sealed class EspCoreParser(LogFindings findings)
{
    public const string Marker = "CORE DUMP START";

    private const int MaxLength = 16 << 20;

    private (string Text, long Line)? _first;
    private int _count;

    public bool LogHoldsPrints { get; set; }

    /// <summary>Reads from the marker's line to the end of the dump.</summary>
    public static string TakeText(ref Cursor cursor)
    {
        var text = new StringBuilder($"= {Marker} =\n");
        while (text.Length < MaxLength && cursor.Excerpt[cursor.Row + 1] is TextLine line && !Ends(line.Text))
        {
            cursor = new Cursor(cursor.Excerpt, cursor.Row + 1, line.Text.Length);
            cursor.Excerpt.ForgetBefore(cursor.Row);
            text.Append(line.Text.AsSpan(line.Text.LastIndexOfAny([']', '>']) + 1)).Append('\n');
        }

        return text.ToString();
    }

    public static CrashData Decode(string text) => EspCore.Read(Encoding.UTF8.GetBytes(text))!;

    public void Add(string text, long line)
    {
        _first ??= (text, line);
        _count++;
    }

    public void Close()
    {
        if (_first is not (_, long line))
        {
            return;
        }

        if (!LogHoldsPrints)
        {
            findings.EmbeddedDump = ReadFirst;
            return;
        }

        try
        {
            CrashData dump = ReadFirst();
            findings.Add(EspCore.Format, EspCore.AsOneOfMany(dump) with { InputLine = line }, dump.Warnings);
            findings.BuildIds.AddRange(dump.BuildId is string id ? [id] : []);
        }
        catch (DspExcException failure)
        {
            findings.Note($"the core dump at line {line} is left out: {failure.Message}");
        }
    }

    /// <summary>A reset in the middle of a dump leaves it without its last line.</summary>
    private static bool Ends(string line) =>
        line.Contains("CORE DUMP", StringComparison.Ordinal) || line.Contains("rst:0x", StringComparison.Ordinal);

    private CrashData ReadFirst()
    {
        CrashData data = Decode(_first!.Value.Text);
        if (_count > 1)
        {
            data.MarkIncomplete($"only the first of {_count} core dumps was read; cut the log to read another");
        }

        return data;
    }
}
