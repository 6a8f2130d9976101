namespace DspExc.Readers.Sof;

/// <summary>The numbers by which SOF knew the source of a trace entry until 1.6 gave each a UUID.</summary>
internal static class TraceClasses
{
    /// <summary>From 1 on, as in src/include/user/trace.h.</summary>
    private static readonly string?[] Names =
    [
        "irq", "ipc", "pipe", "host", "dai", "dma", "ssp", "comp", "wait", "lock", "mem", "mixer", "buffer", "volume",
        "switch", "mux", "src", "tone", "eq_fir", "eq_iir", "sa", "dmic", "power", "idc", "cpu", "clk", "edf", "kpb",
        "selector", "schedule", "schedule_ll", "alh", "keyword", "chmap", null, "notifier", "mn",
    ];

    /// <summary>Null for 0, which is none.</summary>
    public static string? NameOf(byte number) =>
        number == 0 ? null : Names.ElementAtOrDefault(number - 1) ?? $"class{number}";
}
