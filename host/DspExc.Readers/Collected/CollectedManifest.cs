using System.Text.Json;

namespace DspExc.Readers.Collected;

/// <summary>A firmware file. The hash of a compressed one is that of its content.</summary>
internal sealed record FirmwareFile(string Path, string Sha256);

/// <summary>Something that <c>collect</c> looked for and could not save, or not all of.</summary>
internal sealed record MissedFile(string Path, string Reason);

/// <summary>The member that marks an archive of <c>dspexc collect</c>, and says what the others cannot.</summary>
internal sealed record CollectedManifest(DateTimeOffset Time)
{
    public const string FileName = "dspexc-collect.json";
    public const string KernelLog = "kernel.log";

    public string? Kernel { get; set; }

    /// <summary>The same in all archives that were made during one boot of the machine.</summary>
    public string? Boot { get; set; }

    public List<FirmwareFile> Firmware { get; private set; } = [];

    public List<MissedFile> Missed { get; private set; } = [];

    /// <exception cref="DspExcException">It is damaged.</exception>
    public static CollectedManifest Parse(ReadOnlyMemory<byte> text, string name)
    {
        try
        {
            using var document = JsonDocument.Parse(text);
            JsonElement root = document.RootElement;
            var manifest = new CollectedManifest(root.GetProperty("time").GetDateTimeOffset())
            {
                Kernel = root.TryGetProperty("kernel", out JsonElement kernel) ? kernel.GetString() : null,
                Boot = root.TryGetProperty("boot", out JsonElement boot) ? boot.GetString() : null,
            };
            manifest.Firmware.AddRange(root.GetProperty("firmware").EnumerateArray()
                .Select(file => new FirmwareFile(Text(file, "path"), Text(file, "sha256"))));
            manifest.Missed.AddRange(root.GetProperty("missed").EnumerateArray()
                .Select(file => new MissedFile(Text(file, "path"), Text(file, "reason"))));
            return manifest;
        }
        catch (Exception failure)
            when (failure is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            throw new DspExcException($"{name} is damaged, so the files beside it are read one by one", failure);
        }

        static string Text(JsonElement parent, string field) => parent.GetProperty(field).GetString() ?? "";
    }

    public void ChangeText(Func<string, string> change)
    {
        Kernel = Kernel is null ? null : change(Kernel);
        Firmware = Firmware.ConvertAll(file => file with { Path = change(file.Path) });
        Missed = Missed.ConvertAll(file => file with { Path = change(file.Path) });
    }

    public void WriteFields(Utf8JsonWriter json)
    {
        json.WriteString("time", Time.UtcDateTime);
        if (Kernel is not null)
        {
            json.WriteString("kernel", Kernel);
        }

        if (Boot is not null)
        {
            json.WriteString("boot", Boot);
        }

        WriteFiles("firmware", "sha256", Firmware.Select(file => (file.Path, file.Sha256)));
        WriteFiles("missed", "reason", Missed.Select(file => (file.Path, file.Reason)));

        void WriteFiles(string name, string field, IEnumerable<(string Path, string Value)> files)
        {
            json.WriteStartArray(name);
            foreach ((string path, string value) in files)
            {
                json.WriteStartObject();
                json.WriteString("path", path);
                json.WriteString(field, value);
                json.WriteEndObject();
            }

            json.WriteEndArray();
        }
    }
}
