using System.Globalization;
using System.Text;
using System.Text.Json;
using DspExc.Readers.Containers;

namespace DspExc.Analysis.Triage;

/// <summary>Reads back the JSON or JSON Lines of an earlier run, for a baseline or a merge.</summary>
internal static class ResultReader
{
    private const int MaxSize = 256 << 20;

    public static ScanResult Read(string path)
    {
        ReadOnlyMemory<byte> bytes = ReadBytes(path);
        try
        {
            var scanned = new ScanResult([], [], 0);
            var reader = new Utf8JsonReader(bytes.Span, new() { AllowMultipleValues = true });
            while (reader.Read())
            {
                using var document = JsonDocument.ParseValue(ref reader);
                scanned = Add(scanned, document.RootElement, path);
            }

            return scanned;
        }
        catch (Exception failure)
            when (failure is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw new DspExcException(
                $"{path} is not a whole triage result; make one with 'dspexc triage DIR --json'", failure);
        }
    }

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

    private static ScanResult Add(ScanResult scanned, JsonElement root, string path)
    {
        if (root.GetProperty("schema").GetInt32() is int schema and not TriageJson.Schema)
        {
            throw new DspExcException($"{path} has schema {schema}, which this dspexc does not read; update dspexc");
        }

        if (!root.TryGetProperty("groups", out JsonElement groups))
        {
            scanned.Crashes.Add(ReadCrash(root, path));
            return scanned;
        }

        scanned.Crashes.AddRange(groups.EnumerateArray()
            .SelectMany(group => group.GetProperty("crashes").EnumerateArray())
            .Select(crash => ReadCrash(crash, path)));
        scanned.Unreadable.AddRange(root.GetProperty("unreadable").EnumerateArray().Select(file =>
            new UnreadableFile(Required(file, "file"), Required(file, "reason"), Text(file, "merged_from") ?? path)));
        return scanned with
        {
            WithoutCrash = scanned.WithoutCrash + Math.Max(0, Property(root, "files_without_crash")?.GetInt32() ?? 0),
        };
    }

    private static Occurrence ReadCrash(JsonElement crash, string path) => new()
    {
        File = Required(crash, "file"),
        InputLine = Property(crash, "input_line")?.GetInt64(),
        MergedFrom = Text(crash, "merged_from") ?? path,
        Time = DateTimeOffset.Parse(Required(crash, "time"), null, DateTimeStyles.AssumeUniversal),
        Signature = Required(crash, "signature"),
        Kind = Required(crash, "kind"),
        Cause = Required(crash, "cause"),
        Summary = Required(crash, "summary"),
        Location = Text(crash, "location"),
        Core = Property(crash, "core")?.GetInt32(),
        Component = Text(crash, "component"),
        BuildId = Text(crash, "build_id"),
        Complete = crash.GetProperty("complete").GetBoolean(),
        HasSymbols = crash.GetProperty("has_symbols").GetBoolean(),
        Frames = crash.GetProperty("frame_count").GetInt32(),
        Secondary = crash.GetProperty("secondary_count").GetInt32(),
    };

    private static JsonElement? Property(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;

    private static string? Text(JsonElement parent, string name) => Property(parent, name)?.GetString();

    private static string Required(JsonElement parent, string name) =>
        Text(parent, name) ?? throw new KeyNotFoundException(name);
}
