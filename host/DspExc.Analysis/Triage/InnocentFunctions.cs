using System.Text.RegularExpressions;

namespace DspExc.Analysis.Triage;

/// <summary>Functions that stand on top of a backtrace without being the bug.</summary>
internal static partial class InnocentFunctions
{
    /// <summary>Routines that report a failure or handle a trap, and library ones that only follow orders.</summary>
    public static bool Include(string function) => Names().IsMatch(function);

    [GeneratedRegex("""
        ^(?: dspexc_(?:panic|arch)_.*
           | _*(?:panic|abort|assert)(?:_(?:dump|rewind|abort|func|fail|post_action|no_args))?
           | arch_(?:except|system_halt|dump_regs.*) | (?:z_)?(?:xtensa_)?(?:fatal_error|arch_except.*|excint1_c)
           | (?:z_)?xtensa_arch_kernel_oops.*
           | k_sys_fatal_error_handler | k_(?:panic|oops) | sys_trace_.*_fail | assert_(?:print|post_action)
           | esp_system_abort | _esp_error_check_failed | __stack_chk_fail | __cxa_(?:throw|pure_virtual)
           | invoke_abort | task_wdt_isr | task_wdt_timeout_handling | esp_crosscore_isr | _xt_lowint1
           | std::terminate | __cxxabiv1::__terminate
           | _Window(?:Over|Under)flow[0-9]+ | window_(?:over|under)flow[0-9]+
           | _*(?:mem(?:cpy|move|set|cmp)|str(?:n?len|n?cpy|n?cmp)|bzero)(?:_s|_chk)?
           | __u?(?:div|mod)[sd]i3 | __udivmod[sd]i4
        )$
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Names();
}
