using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using DspExc.Readers.Containers;

namespace DspExc.Analysis.Triage;

/// <summary>Reads back the JSON or JSON Lines of an earlier run, for a baseline or a merge.</summary>
internal sealed class ResultReader(string path, ReadOnlyMemory<byte> bytes)
{
    private const int MaxSize = 256 << 20;

    private ScanResult _result = new([], [], 0) { Timeouts = null };

    /// <summary>The object and the field that were last looked at, for the position in a refusal.</summary>
    private (JsonElement Parent, string Name) _field;

    public static ScanResult Read(string path) => new ResultReader(path, ReadBytes(path)).Read();

    /// <summary>A run that failed leaves an empty file, against which every known bug would be new.</summary>
    public static ScanResult ReadBaseline(string path) =>
        ReadBytes(path) is var text && text.Span.Trim(" \t\r\n"u8).IsEmpty
            ? throw new DspExcException(
                $"{path} is empty at line 1, column 1, as after a run that failed or a --jsonl run with no crash; "
                + "make the baseline with 'dspexc triage DIR --json', which is never empty")
            : new ResultReader(path, text).Read();

    private static ReadOnlyMemory<byte> ReadBytes(string path)
    {
        if (!File.Exists(path))
        {
            throw new DspExcException($"{path}: no such file; make one with 'dspexc triage DIR --json'");
        }

        // It may be a pipe, which states no length.
        using FileStream file = File.OpenRead(path);
        var input = new PeekStream(file);
        if (input.IsLongerThan(MaxSize))
        {
            throw new DspExcException($"{path} is over the limit of {MaxSize >> 20} MiB for a result; split it");
        }

        ReadOnlyMemory<byte> bytes = input.Peek(MaxSize);
        if (bytes.Span is [(byte)'{', not 0, ..])
        {
            return bytes;
        }

        // PowerShell saves redirected output as UTF-16.
        using StreamReader text = TextInput.Open(bytes);
        return Encoding.UTF8.GetBytes(text.ReadToEnd());
    }

    private ScanResult Read()
    {
        var reader = new Utf8JsonReader(bytes.Span, new() { AllowMultipleValues = true });
        try
        {
            while (reader.Read())
            {
                int start = (int)reader.TokenStartIndex;
                reader.Skip();
                using var document = JsonDocument.Parse(bytes[start..(int)reader.BytesConsumed]);
                AddChecked(document.RootElement);
            }
        }
        catch (JsonException failure)
        {
            throw Refusal(
                failure.LineNumber, failure.BytePositionInLine, "the JSON is cut short or malformed", failure);
        }

        return _result;
    }

    private void AddChecked(JsonElement root)
    {
        try
        {
            Add(root);
        }
        catch (Exception failure) when (failure is InvalidOperationException or KeyNotFoundException or FormatException)
        {
            bytes.Span.Overlaps(JsonMarshal.GetRawUtf8Value(_field.Parent), out int offset);
            ReadOnlySpan<byte> before = bytes.Span[..offset];
            throw Refusal(
                before.Count((byte)'\n'),
                offset - before.LastIndexOf((byte)'\n') - 1,
                $"\"{_field.Name}\" is missing or wrong in the value that starts",
                failure);
        }
    }

    private DspExcException Refusal(long? line, long? column, string problem, Exception failure) => new(
        $"{path} is not a whole triage result: {problem} at line {line + 1}, column {column + 1}; "
        + "make one with 'dspexc triage DIR --json'",
        failure);

    private void Add(JsonElement root)
    {
        if (Required(root, "schema").GetInt32() is int schema and not TriageJson.Schema)
        {
            throw new DspExcException($"{path} has schema {schema}, which this dspexc does not read; update dspexc");
        }

        if (Optional(root, "groups") is not JsonElement groups)
        {
            _result.Crashes.Add(ReadCrash(root));
            return;
        }

        _result.Crashes.AddRange(ReadGroups(groups, "crashes"));
        if (Optional(root, "timeouts") is JsonElement timeouts)
        {
            _result = _result with { Timeouts = [.. _result.Timeouts ?? [], .. ReadGroups(timeouts, "occurrences")] };
        }

        _result.Unreadable.AddRange(Required(root, "unreadable").EnumerateArray().Select(file => new UnreadableFile(
            RequiredText(file, "file"), RequiredText(file, "reason"), Text(file, "merged_from") ?? path)));
        int withoutCrash = Math.Max(0, Optional(root, "files_without_crash")?.GetInt32() ?? 0);
        _result = _result with { WithoutCrash = _result.WithoutCrash + withoutCrash };
    }

    private IEnumerable<Occurrence> ReadGroups(JsonElement groups, string list) =>
        groups.EnumerateArray().SelectMany(group => Required(group, list).EnumerateArray()).Select(ReadCrash);

    private Occurrence ReadCrash(JsonElement crash) => new()
    {
        File = RequiredText(crash, "file"),
        InputLine = Optional(crash, "input_line")?.GetInt64(),
        MergedFrom = Text(crash, "merged_from") ?? path,
        Time = DateTimeOffset.Parse(RequiredText(crash, "time"), null, DateTimeStyles.AssumeUniversal),
        Signature = RequiredText(crash, "signature"),
        Kind = RequiredText(crash, "kind"),
        Cause = RequiredText(crash, "cause"),
        Summary = RequiredText(crash, "summary"),
        Location = Text(crash, "location"),
        Core = Optional(crash, "core")?.GetInt32(),
        Component = Text(crash, "component"),
        BuildId = Text(crash, "build_id"),
        Complete = Required(crash, "complete").GetBoolean(),
        HasSymbols = Required(crash, "has_symbols").GetBoolean(),
        Frames = Required(crash, "frame_count").GetInt32(),
        Secondary = Required(crash, "secondary_count").GetInt32(),
        Id = Text(crash, "id"),
        Boot = Optional(crash, "boot")?.GetUInt32(),
        Copies = Optional(crash, "copies") is JsonElement copies
            ? [.. copies.EnumerateArray().Select(file => file.GetString() ?? throw new FormatException())]
            : [],
    };

    private JsonElement? Optional(JsonElement parent, string name)
    {
        _field = (parent, name);
        return parent.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null
            ? value
            : null;
    }

    private JsonElement Required(JsonElement parent, string name) =>
        Optional(parent, name) ?? throw new KeyNotFoundException(name);

    private string? Text(JsonElement parent, string name) => Optional(parent, name)?.GetString();

    private string RequiredText(JsonElement parent, string name) => Required(parent, name).GetString()!;
}
