using System.Text.Json;
using DspExc.Analysis.Printing;
using DspExc.Symbols;
using DspExc.Symbols.Variables;

namespace DspExc.Analysis.Views;

/// <summary>Writes values as docs/schema/print.schema.json and the report's schema describe them.</summary>
internal static class JsonValues
{
    public static void Write(Printout printout, Stream output) => JsonOutput.Write(output, json =>
    {
        json.WriteString("expression", printout.Expression);
        json.WriteIfKnown("thread", printout.Frame?.Thread);
        json.WriteIfKnown("frame", printout.Frame?.Number);
        json.WriteIfKnown("function", printout.Frame?.Frame.Function);
        json.WriteTexts("warnings", printout.Warnings);
        json.WriteValue("result", printout.Value);
        if (printout.Value is null)
        {
            json.WriteObjects("memory", printout.Memory, run =>
            {
                json.WriteString("address", $"0x{run.Address:x8}");
                json.WriteNumber("size", run.Size);
                json.WriteIfKnown("bytes", run.Bytes is null ? null : Convert.ToHexStringLower(run.Bytes));
                json.WriteIfKnown("missing", run.Bytes is null ? Missing.NotInDump : null);
            });
        }
    });

    /// <summary>Writes nothing for null.</summary>
    public static void WriteValue(this Utf8JsonWriter json, string name, ValueNode? value)
    {
        if (value is not null)
        {
            json.WriteStartObject(name);
            json.WriteValueFields(value);
            json.WriteEndObject();
        }
    }

    public static void WriteValueFields(this Utf8JsonWriter json, ValueNode value)
    {
        json.WriteIfKnown("name", value.Name);
        json.WriteString("type", value.Type);
        json.WriteString("kind", value.Kind.ToString().ToLowerInvariant());
        json.WriteIfKnown("address", value.Address is uint address ? $"0x{address:x8}" : null);
        WriteContents(json, value);
    }

    /// <summary>All that an element has: its type and its address follow from the array's.</summary>
    private static void WriteContents(Utf8JsonWriter json, ValueNode value)
    {
        json.WriteIfKnown("value", value.Text);
        if (value.Number is string number)
        {
            json.WritePropertyName("number");
            json.WriteRawValue(number);
        }

        json.WriteIfKnown("missing", value.Missing);
        if (value is { Missing: null, Kind: ValueKind.Struct })
        {
            json.WriteObjects("members", value.Parts, json.WriteValueFields);
        }
        else if (value is { Missing: null, Kind: ValueKind.Array })
        {
            json.WriteObjects("elements", value.Parts, element => WriteContents(json, element));
        }

        if (value.IsCut)
        {
            json.WriteBoolean("cut", true);
        }

        json.WriteValue("target", value.Target);
    }
}
