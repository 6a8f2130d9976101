using DspExc.Readers.Model;

namespace DspExc.Tests.Driver;

/// <summary>What the dump of a scenario must hold, taken from the firmware's source and the Xtensa causes.</summary>
/// <param name="Number">The firmware's number for it.</param>
/// <param name="Name">Its name in <c>dspexc demo</c>.</param>
/// <param name="Cause">EXCCAUSE; null for a hang.</param>
/// <param name="Function">Where the bug is. A hang may be caught in a function that this one calls.</param>
/// <param name="Kind">The kind of every crash in it.</param>
internal sealed record Expected(uint Number, string Name, uint? Cause, string Function, CrashKind Kind = default)
{
    private const int Cores = 4, Master = 0;
    private const uint Illegal = 0, DivideByZero = 6, Unaligned = 9, BadFetch = 14, BadLoad = 28, BadStore = 29;
    private const uint Software = 63;

    public static IReadOnlyList<Expected> All { get; } =
    [
        new(1, "null-deref", BadLoad, "fir_apply"),
        new(2, "unaligned", Unaligned, "volume_gain"),
        new(3, "div-zero", DivideByZero, "mixer_average"),
        new(4, "illegal", Illegal, "volume_ramp"),
        new(5, "big-stack", BadStore, "fir_design"),
        new(6, "stack-overflow", BadStore, "mixer_latency"),
        new(7, "bad-sp", BadStore, "meter_with_wild_stack"),
        new(8, "double-exception", BadLoad, "syscall_handler", CrashKind.DoubleException),
        new(9, "wild-jump", BadFetch, "volume_copy"),
        new(10, "in-isr", BadStore, "dma_complete"),
        new(11, "in-logger", BadLoad, "read_gated_clock"),
        new(12, "early-boot", BadLoad, "load_boot_coefficients"),
        new(13, "two-cores", BadStore, "meter_for_pair"),
        new(14, "all-cores", BadStore, "meter_for_all"),
        new(15, "null-threadptr", BadStore, "meter_clearing_threadptr"),
        new(16, "bad-threadptr", BadStore, "meter_smashing_threadptr"),
        new(17, "in-recorder", BadStore, "meter_smashing_thread_list"),
        new(18, "assert", Software, "mixer_copy", CrashKind.Assert),
        new(19, "panic", Software, "dma_start", CrashKind.Panic),
        new(20, "hang", null, "volume_ramp", CrashKind.Hang),
        new(21, "master-dead", BadStore, "meter_after_master"),
        new(22, "deadlock", null, "lock_take", CrashKind.Hang),
        new(23, "bad-code", Illegal, "meter_smooth"),
        new(24, "tlb-miss", DivideByZero, "meter_dividing_with_cold_tlb"),
        new(25, "rtos-panic", Software, "lock_release", CrashKind.Assert),
        new(26, "bare-isr", BadStore, "dma_complete"),
        new(27, "user-mode", Software, "meter_in_user_mode", CrashKind.Assert),
        new(28, "float", BadStore, "meter_in_floating_point"),
        new(29, "in-module", BadLoad, "loudness_weigh"),
        new(30, "on-heap", BadStore, "meter_note"),
    ];

    /// <summary>The cores that fail when the scenario is asked of the given one.</summary>
    public int[] CrashedCores(int core) => Name switch
    {
        "two-cores" or "deadlock" => [core, (core + 1) % Cores],
        "all-cores" => [.. Enumerable.Range(0, Cores)],
        "master-dead" when core == Master => [Master + 1],
        _ => [core],
    };

    public void Check(CrashData data, int core, string context)
    {
        Assert.IsTrue(data.Complete, $"{context}: {string.Join("; ", data.Warnings)}");
        CollectionAssert.AreEquivalent(CrashedCores(core), data.Crashes.Select(crash => crash.Core).ToArray(), context);
        CollectionAssert.AreEqual(data.Crashes.OrderBy(crash => crash.Timestamp).ToArray(), data.Crashes, context);
        foreach (Crash crash in data.Crashes)
        {
            Assert.AreEqual((Kind, Cause), (crash.Kind, crash.ExcCause), context);
        }

        foreach (CoreState other in data.Cores.ExceptBy(CrashedCores(core), state => state.Core))
        {
            bool dead = Name == "master-dead" && other.Core == Master;
            Assert.IsTrue(
                Name == "early-boot" || (dead ? other.Status == CoreStatus.NoAnswer : IsRunning(other)),
                $"{context}: {other}");
        }

        static bool IsRunning(CoreState state) => state is { Status: CoreStatus.Running, Context: not null };
    }
}
