using System.Text.Json;
using DspExc.Analysis.Reports;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Views;

/// <summary>
/// Writes a report as docs/schema/report.schema.json describes it. What is unknown is left out. Each value that the
/// public model has comes from there, so that the two cannot disagree.
/// </summary>
internal sealed class JsonReport(Utf8JsonWriter json)
{
    public static void Write(Report report, Stream output) => JsonOutput.Write(output, json => WriteFields(report, json));

    /// <summary>Adds the report's fields to the object that is being written.</summary>
    public static void WriteFields(Report report, Utf8JsonWriter json) => new JsonReport(json).WriteReport(report);

    private void WriteReport(Report report)
    {
        Text("format", report.Format);
        Text("headline", report.Headline);
        Flag("complete", report.Complete);
        Texts("warnings", report.AllWarnings());
        Texts("notes", report.Notes);
        Text("build_id", report.BuildId);
        Text("elf", report.ElfPath);
        Flag("elf_matches", report.ElfMatches);
        Text("captured_at", report.CapturedAt?.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.fffZ", null));
        Text("trigger", report.Trigger);
        json.WriteObjects("crashes", report.Crashes, crash => WriteCrash(new DspCrash(crash)));
        json.WriteObjects("timeouts", report.Timeouts, timeout => json.WriteTimeout(new DspTimeout(timeout)));
        json.WriteObjects("threads", report.Threads, thread => WriteThread(new DspThread(thread)));
        json.WriteObjects("cores", report.Cores, core =>
        {
            Number("core", core.Core);
            Text("status", core.Status.Word());
            Text("thread", core.Thread);
            Number("dropped_log_entries", core.DroppedLogEntries);
            WriteBacktrace(DspFrame.Of(core.Backtrace), core.Backtrace.End);
        });
        json.WriteObjects("locks", report.Locks.Select(state => new DspLock(state)), state =>
        {
            Text("name", state.Name);
            Address("address", state.Address);
            Text("owner", state.Owner);
            Texts("waiters", state.Waiters);
        });
        json.WriteObjects("deadlock", report.LockCycle, wait =>
        {
            Text("waiter", wait.Waiter);
            Text("lock", wait.Lock);
            Text("owner", wait.Owner);
        });
        json.WriteObjects("regions", report.Regions, region =>
        {
            Text("name", region.Name);
            Address("address", region.Address);
            Number("size", region.Size);
            Number("captured", region.Memory.Pieces.Sum(piece => (long)piece.Bytes.Length));
            OptionalObjects("variables", report.VariablesIn(region), json.WriteValueFields);
        });
        if (report.Audio.Count > 0)
        {
            json.WriteObjects("audio", report.Audio, WriteAudio);
        }

        json.WriteObjects("log", report.Log, line => WriteLogLine(new DspLogLine(line)));
        json.WriteObjects("timeline", report.Timeline, moment =>
        {
            Text("event", moment.Kind.Word());
            Number("core", moment.Core);

            // The DSP does not time its notification; that event's time only gives it its place.
            Seconds(moment.Kind == CaptureEventKind.Notification ? null : moment.Seconds);
        });
        if (report.History is { } history)
        {
            BootViews.WriteJson(history, json);
        }
    }

    private void WriteAudio(AudioBuffer buffer)
    {
        Text("name", buffer.Name);
        Number("core", buffer.Core);
        Address("address", buffer.Address);
        Number("size", buffer.Size);
        Number("captured", buffer.Captured);
        Text("sample_format", buffer.Format.Word());
        Number("channels", buffer.Channels);
        Number("rate", buffer.Rate);
        Flag("changed", buffer.Changed);
    }

    private void WriteCrash(DspCrash model)
    {
        CrashReport report = model.Report;
        Crash crash = report.Crash;
        uint? pc = model.Pc ?? (crash.PcIsStale ? crash.FaultPc ?? crash.Context.Registers?.Pc : null);
        Number("core", model.Core);
        Text("kind", model.Kind);
        Text("cause", model.Cause);
        Text("summary", model.Summary);
        Text("component", model.Component);
        Text("thread", model.Thread);
        Seconds(report.Seconds);
        Number("exccause", crash.ExcCause);
        Text("exccause_name", report.CauseName);
        Address("pc", pc);
        Flag("pc_valid", pc is null ? null : !crash.PcIsStale);
        Address("excvaddr", crash.ExcVaddr);
        Flag("excvaddr_valid", crash.ExcVaddr is null ? null : model.FaultAddress is not null);
        Text("file", model.File);
        Number("line", model.Line);
        Text("condition", model.Condition);
        Text("message", model.Message);
        Number("code", report.Panic?.Code);
        Text("instruction", report.Instruction);
        if (report.BadRegister is { } bad)
        {
            json.WriteStartObject("bad_register");
            Text("name", bad.Name);
            Address("value", bad.Value);
            Flag("inferred", bad.IsInferred ? true : null);
            json.WriteEndObject();
        }

        Text("expression", model.Expression);
        if (report.Culprit is { Origin: { } origin } culprit)
        {
            json.WriteStartObject("origin");
            Text("summary", model.Origin);
            Text("subject", culprit.Subject);
            Text("kind", origin.Kind.ToString().ToLowerInvariant());
            Text("name", origin.Name);
            Text("function", origin.Function);
            Address("address", origin.Address);
            Address("value", origin.Number);
            json.WriteEndObject();
        }

        Number("input_line", crash.InputLine);
        Number("repeat_of", model.RepeatOf);
        json.WriteSurroundings(crash.Surroundings);
        Texts("warnings", crash.Warnings);
        Texts("notes", report.Notes);
        WriteBacktrace(model.Frames, report.Backtrace.End);
        if (crash.RecordedFrames.Count > 0)
        {
            Texts("backtrace_pcs", [.. crash.RecordedFrames.Select(frame => $"0x{frame.PrintedPc:x8}")]);
        }

        Number("stack_words", crash.StackWords);
        Number("ar_words", crash.ArWords);
        json.WriteStartObject("registers");
        foreach ((string name, uint value) in model.Registers)
        {
            Address(name, value);
        }

        json.WriteEndObject();
        OptionalObjects("coprocessors", report.Coprocessors, WriteCoprocessor);
        OptionalObjects("stack", report.Stack, word =>
        {
            Address("address", word.Address);
            Address("value", word.Value);
            Text("meaning", word.Meaning);
        });
    }

    private void WriteCoprocessor(CoprocessorReport coprocessor)
    {
        Number("number", coprocessor.Number);
        Text("name", coprocessor.Name);
        Flag("enabled", coprocessor.Enabled);
        json.WriteStartObject("registers");
        foreach ((string name, string value) in coprocessor.Registers)
        {
            Text(name, value);
        }

        json.WriteEndObject();
    }

    private void WriteThread(DspThread thread)
    {
        Text("name", thread.Name);
        Number("core", thread.Core);
        Text("state", thread.State);
        Flag("crashed", thread.HasCrashed);
        Text("component", thread.Report.Component);
        Text("waits_for", thread.WaitsFor);
        Number("stack_size", thread.StackSize);
        Number("stack_used", thread.StackUsed);
        Number("stack_peak", thread.StackPeak);
        Text("note", thread.Report.Note);
        WriteBacktrace(thread.Frames, thread.Report.Backtrace.End);
    }

    private void WriteBacktrace(IReadOnlyList<DspFrame> frames, string end)
    {
        json.WriteObjects("frames", frames, frame =>
        {
            Address("pc", frame.Pc);
            Text("function", frame.Function);
            Text("named_by", frame.NamedBy);
            Address("function_start", frame.FunctionStart);
            Text("log_module", frame.Frame.LogModule);
            if (frame.Frame.LoggedNames.Count > 0)
            {
                Texts("logged_names", frame.Frame.LoggedNames);
            }

            Text("file", frame.File);
            Number("line", frame.Line);
            Flag("inlined", frame.IsInlined);
            Text("trust", frame.Frame.Trust.Word());
            Address("sp", frame.Sp);
            Text("interrupted", frame.Frame.Interrupted);
            Text("source", frame.Frame.SourceText);
            OptionalObjects("arguments", frame.Arguments, WriteVariable);
            OptionalObjects("locals", frame.Locals, WriteVariable);
        });
        Text("frames_end", end);

        // The writer holds everything until it is flushed.
        if (json.BytesPending > 1 << 16)
        {
            json.Flush();
        }
    }

    private void WriteVariable(DspVariable variable)
    {
        Text("name", variable.Name);
        Text("value", variable.Value);
        Text("missing", variable.Missing);
        json.WriteValue("target", variable.Variable.Detail?.Target);
    }

    private void WriteLogLine(DspLogLine line)
    {
        Seconds(line.Seconds);
        Number("core", line.Core);
        Text("level", line.Level);
        Text("component", line.Component);
        Text("file", line.File);
        Number("line", line.Line);
        Text("message", line.Message);
    }

    private void OptionalObjects<T>(string name, IReadOnlyList<T> items, Action<T> writeFields)
    {
        if (items.Count > 0)
        {
            json.WriteObjects(name, items, writeFields);
        }
    }

    private void Texts(string name, IReadOnlyList<string> texts) => json.WriteTexts(name, texts);

    private void Text(string name, string? text) => json.WriteIfKnown(name, text);

    private void Address(string name, uint? address) => Text(name, address is null ? null : $"0x{address:x8}");

    private void Number(string name, long? number) => json.WriteIfKnown(name, number);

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
