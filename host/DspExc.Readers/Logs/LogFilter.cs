namespace DspExc.Readers.Logs;

/// <param name="Cores">Empty for all.</param>
/// <param name="Level">The least serious level that is shown.</param>
/// <param name="Components">Names, with or without the instance; empty for all.</param>
internal sealed record LogFilter(int[] Cores, LogLevel Level, string[] Components)
{
    public bool AllowsCore(int core) => Cores.Length == 0 || Cores.AsSpan().Contains(core);

    public bool AllowsComponent(string? name) => Components.Length == 0 || (name is not null && Array.Exists(
        Components, wanted => name == wanted || name.StartsWith(wanted + ".", StringComparison.Ordinal)));
}
