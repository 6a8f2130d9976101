using System.Text.Encodings.Web;
using System.Text.Json;
using DspExc.Analysis.Model;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Symbols;

namespace DspExc.Analysis.Views;

/// <summary>Writes a report as docs/schema/report.schema.json describes it. What is unknown is left out.</summary>
internal sealed class JsonReport(Utf8JsonWriter json)
{
    private const int Schema = 1;

    public static void Write(Report report, Stream output)
    {
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var json = new Utf8JsonWriter(output, options))
        {
            json.WriteStartObject();
            new JsonReport(json).WriteReport(report);
            json.WriteEndObject();
        }

        output.Write("\n"u8);
    }

    private void WriteReport(Report report)
    {
        Number("schema", Schema);
        Text("format", report.Format);
        Text("headline", report.Headline);
        Flag("complete", report.Complete);
        Texts("warnings", [.. report.Warnings, .. report.Crashes.SelectMany(each => each.Crash.Warnings).Distinct()]);
        Texts("notes", report.Notes);
        Text("build_id", report.BuildId);
        Text("elf", report.ElfPath);
        Flag("elf_matches", report.ElfMatches);
        Text("captured_at", report.CapturedAt?.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.fffZ", null));
        Text("trigger", report.Trigger);
        Objects("crashes", report.Crashes, WriteCrash);
        Objects("threads", report.Threads, WriteThread);
        Objects("cores", report.Cores, core =>
        {
            Number("core", core.Core);
            Text("status", core.Status.Word());
            Text("thread", core.Thread);
            Number("dropped_log_entries", core.DroppedLogEntries);
            WriteBacktrace(core.Backtrace);
        });
        Objects("locks", report.Locks, state =>
        {
            Text("name", state.Name);
            Address("address", state.Address);
            Text("owner", state.Owner);
            Texts("waiters", state.Waiters);
        });
        Objects("deadlock", report.LockCycle, wait =>
        {
            Text("waiter", wait.Waiter);
            Text("lock", wait.Lock);
            Text("owner", wait.Owner);
        });
        Objects("regions", report.Regions, region =>
        {
            Text("name", region.Name);
            Address("address", region.Address);
            Number("size", region.Size);
            Number("captured", region.Memory.Pieces.Sum(piece => (long)piece.Bytes.Length));
        });
        Objects("log", report.Log, WriteLogLine);
        Objects("timeline", report.Timeline, moment =>
        {
            Text("event", moment.Kind.Word());
            Number("core", moment.Core);
            Seconds(moment.Seconds);
        });
        if (report.History is { } history)
        {
            Storage.BootViews.WriteJson(history, json);
        }
    }

    private void WriteCrash(CrashReport report)
    {
        Crash crash = report.Crash;
        uint? pc = report.Pc ?? (crash.PcIsStale ? crash.FaultPc ?? crash.Context.Registers?.Pc : null);
        Number("core", crash.Core);
        Text("kind", crash.Kind.Word());
        Text("cause", report.Cause);
        Text("summary", report.Summary);
        Text("component", report.Component);
        Text("thread", report.Thread);
        Seconds(report.Seconds);
        Number("exccause", crash.ExcCause);
        Text("exccause_name", report.CauseName);
        Address("pc", pc);
        Flag("pc_valid", pc is null ? null : !crash.PcIsStale);
        Address("excvaddr", crash.ExcVaddr);
        Flag("excvaddr_valid", crash.ExcVaddr is null ? null : report.FaultAddress is not null);
        Text("file", report.Panic?.File);
        Number("line", report.Panic?.Line);
        Text("condition", report.Panic?.Condition);
        Text("message", report.Panic?.Message);
        Number("code", report.Panic?.Code);
        Text("instruction", report.Instruction);
        if (report.BadRegister is { } bad)
        {
            json.WriteStartObject("bad_register");
            Text("name", bad.Name);
            Address("value", bad.Value);
            json.WriteEndObject();
        }

        Number("input_line", crash.InputLine);
        Number("repeat_of", crash.RepeatOf);
        Texts("warnings", crash.Warnings);
        Texts("notes", report.Notes);
        WriteBacktrace(report.Backtrace);
        if (crash.RecordedFrames.Count > 0)
        {
            Texts("backtrace_pcs", [.. crash.RecordedFrames.Select(frame => $"0x{frame.PrintedPc:x8}")]);
        }

        Number("stack_words", crash.StackWords);
        Number("ar_words", crash.ArWords);
        json.WriteStartObject("registers");
        foreach (RegisterValue register in report.Registers)
        {
            Address(register.Name, register.Value);
        }

        json.WriteEndObject();
        OptionalObjects("stack", report.Stack, word =>
        {
            Address("address", word.Address);
            Address("value", word.Value);
            Text("meaning", word.Meaning);
        });
    }

    private void WriteThread(ThreadReport thread)
    {
        Text("name", thread.Name);
        Number("core", thread.Core);
        Text("state", thread.State.Word());
        Flag("crashed", thread.Crashed);
        Text("component", thread.Component);
        Text("waits_for", thread.WaitsFor);
        Number("stack_size", thread.Stack?.Size);
        Number("stack_used", thread.Stack?.Current);
        Number("stack_peak", thread.Stack?.Peak);
        Text("note", thread.Note);
        WriteBacktrace(thread.Backtrace);
    }

    private void WriteBacktrace(Backtrace backtrace)
    {
        Objects("frames", backtrace.Frames, frame =>
        {
            Address("pc", frame.Pc);
            Text("function", frame.Function);
            Text("file", frame.File);
            Number("line", frame.Line);
            Flag("inlined", frame.Inlined);
            Text("trust", frame.Trust.Word());
            Address("sp", frame.Sp);
            Text("interrupted", frame.Interrupted);
            Text("source", frame.SourceText);
            OptionalObjects("arguments", [.. frame.Variables.Where(variable => variable.IsArgument)], WriteVariable);
            OptionalObjects("locals", [.. frame.Variables.Where(variable => !variable.IsArgument)], WriteVariable);
        });
        Text("frames_end", backtrace.End);
    }

    private void WriteVariable(Variable variable)
    {
        Text("name", variable.Name);
        Text("value", variable.Value);
        Text("missing", variable.Missing);
    }

    private void WriteLogLine(LogLine line)
    {
        Seconds(line.Seconds);
        Number("core", line.Core);
        Text("level", line.Level);
        Text("component", line.Component);
        Text("file", line.File);
        Number("line", line.Line);
        Text("message", line.Message);
    }

    private void Objects<T>(string name, IReadOnlyList<T> items, Action<T> writeFields)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            writeFields(item);
            json.WriteEndObject();

            // The writer holds everything until it is flushed.
            if (json.BytesPending > 1 << 16)
            {
                json.Flush();
            }
        }

        json.WriteEndArray();
    }

    private void OptionalObjects<T>(string name, IReadOnlyList<T> items, Action<T> writeFields)
    {
        if (items.Count > 0)
        {
            Objects(name, items, writeFields);
        }
    }

    private void Texts(string name, IReadOnlyList<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
        {
            json.WriteStringValue(text);
        }

        json.WriteEndArray();
    }

    private void Text(string name, string? text)
    {
        if (text is not null)
        {
            json.WriteString(name, text);
        }
    }

    private void Address(string name, uint? address) => Text(name, address is null ? null : $"0x{address:x8}");

    private void Number(string name, long? number)
    {
        if (number is not null)
        {
            json.WriteNumber(name, number.Value);
        }
    }

    private void Seconds(double? seconds)
    {
        if (seconds is double known && double.IsFinite(known))
        {
            json.WriteNumber("seconds", Math.Round(known, 9));
        }
    }

    private void Flag(string name, bool? flag)
    {
        if (flag is not null)
        {
            json.WriteBoolean(name, flag.Value);
        }
    }
}
