using System.Collections.Concurrent;
using System.Text.Json;
using Json.Schema;

namespace DspExc.Tests.Analysis.Triage;

/// <summary>Real dumps to fill directories with, and triage's JSON checked against its schema.</summary>
internal static class Night
{
    private static readonly ConcurrentDictionary<(string Scenario, int Turn), Lazy<Task<byte[]>>> Dumps = new();
    private static readonly ConcurrentDictionary<(string Directory, string Scenario), int> Turns = new();

    // The published schema lets later versions add fields. Ours must all be in it, so here it allows no others.
    private static readonly JsonSchema Schema = JsonSchema.FromText(
        File.ReadAllText(Repo.PathOf("docs", "schema", "triage.schema.json"))
            .Replace("\"required\":", "\"unevaluatedProperties\": false, \"required\":"));

    /// <summary>Writes the dump of a scenario. Directories share dumps, but in one each is another crash.</summary>
    public static async Task<string> AddAsync(this TempDirectory directory, string name, string scenario)
    {
        int turn = Turns.AddOrUpdate((directory.Path, scenario), 1, (_, earlier) => earlier + 1);
        byte[] dump = await Dumps.GetOrAdd((scenario, turn), _ => new(async () =>
        {
            using var own = new TempDirectory();
            return await File.ReadAllBytesAsync(await Board.CrashAsync(scenario, 2, own.Path));
        })).Value;
        string path = directory.PathOf(name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        await File.WriteAllBytesAsync(path, dump);
        return path;
    }

    public static async Task<JsonElement> JsonAsync(params string[] arguments) =>
        Check((await Dspexc.RunAsync(["triage", "--json", .. arguments])).Succeeded());

    public static JsonElement Check(string json)
    {
        Assert.IsTrue(Fits(json), $"This does not fit the schema:\n{json}");
        return JsonElement.Parse(json);
    }

    public static bool Fits(string json) => Schema.Evaluate(JsonElement.Parse(json)).IsValid;

    public static JsonElement[] Items(this JsonElement parent, string name) =>
        [.. parent.GetProperty(name).EnumerateArray()];

    public static string[] Texts(this JsonElement parent, string name) =>
        [.. parent.Items(name).Select(item => item.GetString()!)];

    public static string Text(this JsonElement parent, string name) => parent.GetProperty(name).GetString()!;

    public static int Number(this JsonElement parent, string name) => parent.GetProperty(name).GetInt32();
}
