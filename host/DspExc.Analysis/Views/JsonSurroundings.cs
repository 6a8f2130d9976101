using System.Text.Json;
using DspExc.Analysis.Reports;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Views;

/// <summary>The JSON of a time-out, and of what a log says around an event.</summary>
internal static class JsonSurroundings
{
    public static void WriteTimeout(this Utf8JsonWriter json, DspTimeout model)
    {
        HostTimeout timeout = model.Report.Timeout;
        json.WriteString("kind", model.Kind);
        json.WriteString("summary", model.Summary);
        json.WriteRequest(timeout.Request);
        json.WriteIfKnown("milliseconds", (long?)timeout.Milliseconds);
        json.WriteIfKnown("rom_status", timeout.RomStatus);
        json.WriteIfKnown("input_line", timeout.InputLine);
        json.WriteSurroundings(timeout.Surroundings);
    }

    public static void WriteSurroundings(this Utf8JsonWriter json, LogContext? context)
    {
        if (context is null)
        {
            return;
        }

        json.WriteRequest(context.Request);
        json.WriteIfKnown("request_timing", context.Request is null ? null : context.Timing.Word());
        json.WriteTexts("lines_before", context.LinesBefore);
        if (context.Firmware is { } firmware)
        {
            json.WriteStartObject("firmware");
            json.WriteIfKnown(firmware.PlatformIsFamily ? "platform_family" : "platform", firmware.Platform);
            json.WriteIfKnown("version", firmware.Version);
            json.WriteIfKnown("file", firmware.File);
            json.WriteIfKnown("zephyr", firmware.ZephyrVersion);
            json.WriteTexts("libraries", firmware.Libraries);
            json.WriteIfKnown("topology", firmware.Topology);
            json.WriteIfKnown("topology_abi", firmware.TopologyAbi);
            json.WriteEndObject();
        }
    }

    private static void WriteRequest(this Utf8JsonWriter json, IpcRequest? request)
    {
        if (request is null)
        {
            return;
        }

        json.WriteStartObject("request");
        json.WriteNumber("ipc", request.Protocol);
        json.WriteString("type", request.Name);
        json.WriteString("description", request.ToString());
        json.WriteString("primary", $"0x{request.Primary:x8}");
        json.WriteIfKnown("extension", request.Extension is uint word ? $"0x{word:x8}" : null);
        json.WriteIfKnown("module", request.Module);
        json.WriteIfKnown("instance", request.Instance);
        json.WriteIfKnown("pipeline", request.Pipeline);
        json.WriteIfKnown("state", request.State);
        json.WriteEndObject();
    }
}
