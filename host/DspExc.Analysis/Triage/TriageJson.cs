using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using DspExc.Analysis.Views;

namespace DspExc.Analysis.Triage;

/// <summary>Writes a result as docs/schema/triage.schema.json describes it. What is unknown is left out.</summary>
internal sealed class TriageJson(Utf8JsonWriter json)
{
    public const int Schema = 1;

    private static readonly JsonWriterOptions Compact = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static void Write(TriageResult result, Stream output) =>
        JsonOutput.Write(output, json => new TriageJson(json).WriteResult(result));

    /// <summary>One crash a line, each with its group.</summary>
    public static void WriteLines(TriageResult result, Stream output)
    {
        var buffered = new BufferedStream(output, 1 << 16);
        var line = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(line, Compact);
        var writer = new TriageJson(json);
        foreach (CrashGroup group in result.Groups)
        {
            foreach (Occurrence crash in group.Crashes)
            {
                json.WriteStartObject();
                json.WriteNumber("schema", Schema);
                json.WriteString("group", group.Signature);
                json.WriteIfKnown("status", group.StatusWord);
                writer.WriteCrash(crash);
                json.WriteEndObject();
                json.Flush();
                buffered.Write(line.WrittenSpan);
                buffered.WriteByte((byte)'\n');
                line.ResetWrittenCount();
                json.Reset();
            }
        }

        buffered.Flush();
    }

    private void WriteResult(TriageResult result)
    {
        json.WriteIfKnown("count", result.CrashCount);
        json.WriteIfKnown("files_without_crash", result.WithoutCrash);
        WriteGroups("groups", result.Groups, "crashes");
        if (result.Gone is not null)
        {
            json.WriteObjects("gone", result.Gone, WriteGroup);
        }

        if (result.ListsTimeouts)
        {
            WriteGroups("timeouts", result.Timeouts, "occurrences");
        }

        if (result.GoneTimeouts is not null)
        {
            json.WriteObjects("gone_timeouts", result.GoneTimeouts, WriteGroup);
        }

        json.WriteObjects("unreadable", result.Unreadable, file =>
        {
            json.WriteIfKnown("file", file.File);
            json.WriteIfKnown("reason", file.Reason);
            json.WriteIfKnown("merged_from", file.MergedFrom);
        });
    }

    private void WriteGroups(string name, IReadOnlyList<CrashGroup> groups, string list) =>
        json.WriteObjects(name, groups, group =>
        {
            WriteGroup(group);
            Texts("files", group.Files);
            json.WriteObjects(list, group.Crashes, WriteCrash);
        });

    private void WriteGroup(CrashGroup group)
    {
        json.WriteIfKnown("signature", group.Signature);
        json.WriteIfKnown("status", group.StatusWord);
        json.WriteIfKnown("count", group.Crashes.Count);
        json.WriteIfKnown("kind", group.Example.Kind);
        json.WriteIfKnown("cause", group.Example.Cause);
        json.WriteIfKnown("summary", group.Example.Summary);
        json.WriteIfKnown("location", group.Example.Location);
        Texts("components", group.Components);
        Texts("build_ids", group.Builds);
        Time("first_seen", group.FirstSeen);
        Time("last_seen", group.LastSeen);
        json.WriteIfKnown("example", group.Example.File);
    }

    private void WriteCrash(Occurrence crash)
    {
        json.WriteIfKnown("file", crash.File);
        json.WriteIfKnown("input_line", crash.InputLine);
        json.WriteIfKnown("merged_from", crash.MergedFrom);
        Time("time", crash.Time);
        json.WriteIfKnown("signature", crash.Signature);
        json.WriteIfKnown("kind", crash.Kind);
        json.WriteIfKnown("cause", crash.Cause);
        json.WriteIfKnown("summary", crash.Summary);
        json.WriteIfKnown("location", crash.Location);
        json.WriteIfKnown("core", crash.Core);
        json.WriteIfKnown("component", crash.Component);
        json.WriteIfKnown("build_id", crash.BuildId);
        json.WriteBoolean("complete", crash.Complete);
        json.WriteBoolean("has_symbols", crash.HasSymbols);
        json.WriteIfKnown("frame_count", crash.Frames);
        json.WriteIfKnown("secondary_count", crash.Secondary);
        json.WriteIfKnown("id", crash.Id);
        json.WriteIfKnown("boot", crash.Boot);
        if (crash.Copies.Count > 0)
        {
            json.WriteTexts("copies", crash.Copies);
        }
    }

    private void Time(string name, DateTimeOffset time) =>
        json.WriteString(name, time.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.fffZ", null));

    private void Texts(string name, List<string> texts)
    {
        json.WriteStartArray(name);
        texts.ForEach(json.WriteStringValue);
        json.WriteEndArray();
    }
}
