using System.Text.RegularExpressions;
using DspExc.Analysis.Unwinding;

namespace DspExc.Analysis.Views;

/// <summary>The frames in which every waiting thread stands, and which therefore tell no two apart.</summary>
internal static partial class Plumbing
{
    /// <summary>From the first frame that is not the scheduler's; all of them when there is no such frame.</summary>
    public static IEnumerable<Frame> Skip(IReadOnlyList<Frame> frames)
    {
        // What the scheduler calls may be in a ROM, and have no name.
        int count = frames.TakeWhile(frame => frame.Function is not string name || Names().IsMatch(name))
            .ToList().FindLastIndex(frame => frame.Function is not null) + 1;
        return frames.Skip(count < frames.Count ? count : 0);
    }

    // In order: the demo's RTOS, Zephyr, and FreeRTOS. Zephyr's k_sem_take and the like stay: they tell what is awaited.
    [GeneratedRegex("""
        ^(?: switch_stacks | switch_to | thread_(?:sleep|yield)
           | (?:xtensa|arch)_switch | _switch_restore_pc | (?:do|z)_swap.* | z_pend_curr.* | z_reschedule.* | reschedule
           | z_sched_wait | z_tick_sleep | z_(?:impl|vrfy|mrsh)_k_.* | k_(?:[mu]?sleep|yield)
           | arch_(?:syscall_invoke|irq_unlock).* | k_spin_unlock
           | _frxt_dispatch | vPort(?:Yield|ExitCritical|ClearInterruptMask).*
           | vTaskDelay(?:Until)? | xTaskDelayUntil | esp_crosscore_int_send.*
        )$
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Names();
}
