using DspExc.Cli.Shell;

namespace DspExc.Cli.Demo;

/// <param name="Name">What the user types.</param>
/// <param name="Description">What goes wrong, for the list.</param>
/// <param name="RunAsync">Boots the board, makes it fail, and returns the path of the dump.</param>
internal sealed record DemoScenario(
    string Name, string Description, Func<DemoRun, CancellationToken, Task<string>> RunAsync)
{
    /// <summary>The numbers are those in qemu-xtensa/README.md. The first is the default.</summary>
    public static IReadOnlyList<DemoScenario> All { get; } =
    [
        OnRequest(1, "null-deref", "a component reads through a null pointer"),
        OnRequest(2, "unaligned", "a component accesses a word at an odd address"),
        OnRequest(3, "div-zero", "a component divides by zero"),
        OnRequest(4, "illegal", "a component runs an illegal instruction"),
        OnRequest(5, "big-stack", "a fault under 64 KiB of live stack, sent through a 4 KiB FIFO"),
        OnRequest(6, "stack-overflow", "a thread outgrows its stack"),
        OnRequest(7, "bad-sp", "the stack pointer is corrupt"),
        OnRequest(8, "double-exception", "a second exception comes inside the first one's handler"),
        OnRequest(9, "wild-jump", "a call goes through a corrupt pointer"),
        OnRequest(10, "in-isr", "an interrupt handler faults"),
        OnRequest(11, "in-logger", "a fault in the middle of a log call"),
        new("early-boot", "a fault before FW Ready", (run, token) => run.ProvokeAtBootAsync(12, token)),
        OnRequest(13, "two-cores", "two cores fault at the same moment"),
        OnRequest(14, "all-cores", "every core faults at the same moment"),
        OnRequest(15, "null-threadptr", "a fault while THREADPTR is null"),
        OnRequest(16, "bad-threadptr", "a fault while THREADPTR is corrupt"),
        OnRequest(17, "in-recorder", "the recorder itself faults while it records a crash"),
        OnRequest(18, "assert", "an assertion fails"),
        OnRequest(19, "panic", "the firmware panics"),
        OnRequest(20, "hang", "a core loops with interrupts masked"),
        OnRequest(21, "master-dead", "the master is stuck, so another core's crash is never announced"),
        OnRequest(22, "deadlock", "threads wait for each other's locks"),
        OnRequest(23, "bad-code", "code in memory is corrupt"),
        OnRequest(24, "tlb-miss", "a division by zero, and then a TLB miss on each of the recorder's accesses"),
        OnRequest(25, "rtos-panic", "the RTOS's own assertion fails"),
        OnRequest(26, "bare-isr", "a handler faults on an interrupt stack that the recorder does not know"),
        OnRequest(27, "user-mode", "a thread logs and asserts in user mode"),
        OnRequest(28, "float", "a fault with values in the floating-point registers"),
        OnRequest(29, "in-module", "a fault in a module that was loaded while the firmware ran"),
        OnRequest(30, "on-heap", "a null pointer in an object on the heap, which no region holds"),
        new("no-host", "a fault and a watchdog reset before any host attaches", UnattendedRun.NoHostAsync),
        new("lost-writes", "a fault behind a window that ignores the host's writes", UnattendedRun.LostWritesAsync),
        new("power-cycle", "a fault with no host, and then a loss of power", UnattendedRun.PowerCycleAsync),
        new("reboot-loop", "a fault in every boot, until the reboot limit", UnattendedRun.RebootLoopAsync),
    ];

    public static DemoScenario Named(string name) =>
        All.FirstOrDefault(scenario => scenario.Name == name)
        ?? throw new UsageException($"there is no scenario '{name}'; see 'dspexc demo --list'");

    private static DemoScenario OnRequest(uint number, string name, string description) =>
        new(name, description, (run, token) => run.ProvokeAsync(number, token));
}
