/* Software crashes. They are recorded like an exception at the place of the macro.
 *
 *     DSPEXC_ASSERT(buffer != NULL);
 *     DSPEXC_ASSERT_MSG(frames <= room, pipeline_id, "%u frames into %u", frames, room);
 *     DSPEXC_PANIC(status, "DMA channel %u stuck", channel);
 *
 * `code` is any 32-bit value. The message is as for the logger, and its arguments are evaluated
 * only on failure. They work in user mode too. */
#ifndef DSPEXC_PANIC_H
#define DSPEXC_PANIC_H

#include "dspexc/arch.h"
#include "dspexc/strings.h"
#include "dspexc/window.h"

#ifdef __cplusplus
extern "C" {
#endif

#define DSPEXC_ASSERT(condition) DSPEXC_CHECK_(condition, #condition, 0, "")
#define DSPEXC_ASSERT_MSG(condition, code, ...)                                                    \
    DSPEXC_CHECK_(condition, #condition, code, __VA_ARGS__)
#define DSPEXC_PANIC(code, ...) DSPEXC_RAISE_(DSPEXC_KIND_PANIC, 6, "", code, __VA_ARGS__)

#define DSPEXC_CHECK_(condition, condition_text, code, ...)                                        \
    do {                                                                                           \
        if (__builtin_expect(!(condition), 0)) {                                                   \
            DSPEXC_RAISE_(DSPEXC_KIND_ASSERT, 5, "\0" condition_text, code, __VA_ARGS__);          \
        }                                                                                          \
    } while (0)

/* The trap is inline, so that the recorded PC and registers are the caller's own. Items are
 * aligned, which leaves the low bit of the address to tell a panic from an assertion. */
#define DSPEXC_RAISE_(kind, item_type, more_text, code, ...)                                       \
    do {                                                                                           \
        DSPEXC_ITEM_(dspexc_site, item_type, DSPEXC_COUNT_(__VA_ARGS__), 0,                        \
                     DSPEXC_FORMAT_(__VA_ARGS__, 0) more_text);                                    \
        DSPEXC_TRAP_((uint32_t)(uintptr_t)&dspexc_site + ((kind) == DSPEXC_KIND_PANIC),            \
                     (uint32_t)(code), DSPEXC_WORDS_(__VA_ARGS__));                                \
    } while (0)

/* Takes the site, the code and four words. The mark tells it from other illegal instructions. */
#define DSPEXC_TRAP_(...) DSPEXC_ARCH_TRAP(DSPEXC_TRAP_MARK_, __VA_ARGS__)
#define DSPEXC_TRAP_MARK_ 0x50435844U /* "DXCP" */

#ifdef __cplusplus
}
#endif
#endif
