using System.Text.Json;

namespace DspExc.Tests.Readers.Recorder;

/// <summary>Memory that the demo firmware wrote in a reboot loop: three crashes on core 2, and a halt.</summary>
internal static class StorageFixture
{
    public const int BlockSize = 1024, MetadataSize = 86;

    public static string PathOf(string name) => Repo.PathOf("tests", "fixtures", "storage", name);

    public static byte[] Read(string name) => File.ReadAllBytes(PathOf(name));

    public static async Task<JsonElement> JsonAsync(params string[] arguments)
    {
        OutputSchema schema = arguments[0] switch
        {
            "history" => OutputSchema.History,
            "blackbox" => OutputSchema.Blackbox,
            _ => OutputSchema.Report,
        };
        return schema.Check((await Dspexc.RunAsync([.. arguments, "--json"])).Succeeded());
    }

    /// <summary>One field of each object in an array, joined by spaces.</summary>
    public static string Column(this JsonElement json, string array, string field) => string.Join(
        ' ',
        json.GetProperty(array).EnumerateArray().Select(item => item.TryGetProperty(field, out JsonElement value)
            ? value.ToString()
            : "-"));
}
