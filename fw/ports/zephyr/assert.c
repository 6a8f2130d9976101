/* __ASSERT(). These replace Zephyr's weak functions, for loadable modules too, and may run in user
 * mode. */
#include <stdarg.h>
#include <zephyr/sys/printk.h>

#include "dspexc/rtos.h"
#include "dspexc_calls.h"
#include "portable/assertion.h"

void assert_print(const char *format, ...)
{
    enum dspexc_zephyr_part part = dspexc_zephyr_part_of(format);
    va_list arguments;

    va_start(arguments, format);
    if (part == DSPEXC_ZEPHYR_CONDITION) {
        dspexc_zephyr_assertion(part, va_arg(arguments, const char *));
    } else if (part == DSPEXC_ZEPHYR_MESSAGE) {
        char message[DSPEXC_ZEPHYR_PART_BYTES + 4]; /* longer, so that a cut shows */
        vsnprintk(message, sizeof(message), format, arguments);
        dspexc_zephyr_assertion(part, message);
    }
    va_end(arguments);

    va_start(arguments, format);
    vprintk(format, arguments);
    va_end(arguments);
}

#ifdef CONFIG_ASSERT_NO_FILE_INFO
void assert_post_action(void)
#else
void assert_post_action(const char *file, unsigned int line)
#endif
{
    struct dspexc_panic panic = {
        .reason = DSPEXC_REASON_ASSERTION,
#ifndef CONFIG_ASSERT_NO_FILE_INFO
        .file = file,
        .line = line,
#endif
        .condition = dspexc_zephyr_assertion(DSPEXC_ZEPHYR_CONDITION, NULL),
        .text = dspexc_zephyr_assertion(DSPEXC_ZEPHYR_MESSAGE, NULL),
        .own_frames = 1,
    };
    dspexc_rtos_panic(&panic);
}
