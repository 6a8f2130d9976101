using System.Text.Json;
using Json.Schema;

namespace DspExc.Tests.Explaining;

/// <summary>Checks output against docs/schema/report.schema.json.</summary>
internal static class ReportSchema
{
    // The published schema lets later versions add fields. Ours must all be in it, so here it allows no others.
    private static readonly JsonSchema Schema = JsonSchema.FromText(
        File.ReadAllText(Repo.PathOf("docs", "schema", "report.schema.json"))
            .Replace("\"properties\":", "\"additionalProperties\": false, \"properties\":"));

    /// <summary>The parsed report, after asserting that it is valid.</summary>
    public static JsonElement Check(string json)
    {
        Assert.AreEqual("", string.Join('\n', Errors(json)));
        return JsonElement.Parse(json);
    }

    public static List<string> Errors(string json)
    {
        JsonElement report = JsonElement.Parse(json);
        return Schema.Evaluate(report).IsValid ? [] :
        [
            "the report does not fit the schema",
            .. Schema.Evaluate(report, new EvaluationOptions { OutputFormat = OutputFormat.List }).Details!
                .SelectMany(detail =>
                    detail.Errors?.Select(error => $"{detail.InstanceLocation}: {error.Value}") ?? []),
        ];
    }
}
