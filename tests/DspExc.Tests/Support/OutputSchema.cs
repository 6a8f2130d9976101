using System.Text.Json;
using Json.Schema;

namespace DspExc.Tests.Support;

/// <summary>Checks output against a file in docs/schema.</summary>
internal sealed class OutputSchema
{
    private static readonly BuildOptions Options = new() { SchemaRegistry = new() };

    private readonly JsonSchema _schema;

    // A published schema lets later versions add fields. Ours must all be in it, so here it allows no others.
    private OutputSchema(string name) => _schema = JsonSchema.FromText(
        File.ReadAllText(Repo.PathOf("docs", "schema", $"{name}.schema.json"))
            .Replace("\"properties\":", "\"additionalProperties\": false, \"properties\":"),
        Options,
        new Uri($"file:///schema/{name}.schema.json"));

    public static OutputSchema Report { get; } = new("report");

    public static OutputSchema History { get; } = new("history");

    public static OutputSchema Print { get; } = new("print");

    public static OutputSchema Blackbox { get; } = new("blackbox");

    public static OutputSchema Scenarios { get; } = new("scenarios");

    /// <summary>The parsed output, after asserting that it is valid.</summary>
    public JsonElement Check(string json)
    {
        Assert.AreEqual("", string.Join('\n', Errors(json)));
        return JsonElement.Parse(json);
    }

    public List<string> Errors(string json)
    {
        JsonElement output = JsonElement.Parse(json);
        return _schema.Evaluate(output).IsValid ? [] :
        [
            "the output does not fit the schema",
            .. _schema.Evaluate(output, new EvaluationOptions { OutputFormat = OutputFormat.List }).Details!
                .SelectMany(detail =>
                    detail.Errors?.Select(error => $"{detail.InstanceLocation}: {error.Value}") ?? []),
        ];
    }
}
