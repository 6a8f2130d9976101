/* The logger. It may be called on any core and in any interrupt that can be masked, and it never
 * blocks: when the core's FIFO is full the entry is dropped and counted.
 *
 *     DSPEXC_LOG_INFO("period %u took %d ticks", period, ticks);
 *
 * The format is a string literal, and stays out of the image. Up to four arguments go as 32-bit
 * words; %s takes a constant string. An entry is known by its source file and line, so log from
 * source files, not headers, once on a line and before line 16384. */
#ifndef DSPEXC_LOG_H
#define DSPEXC_LOG_H

#include "dspexc/config.h"
#include "dspexc/strings.h"

#ifdef __cplusplus
extern "C" {
#endif

#define DSPEXC_LOG_ERROR(...) DSPEXC_LOG_(1, __VA_ARGS__)
#define DSPEXC_LOG_WARNING(...) DSPEXC_LOG_(2, __VA_ARGS__)
#define DSPEXC_LOG_INFO(...) DSPEXC_LOG_(3, __VA_ARGS__)
#define DSPEXC_LOG_DEBUG(...) DSPEXC_LOG_(4, __VA_ARGS__)

#if DSPEXC_USER_MODE
/* The kernel's half of dspexc_port_forward_log(). It trusts none of the words. */
void dspexc_log_forwarded(uint32_t header, uint32_t a, uint32_t b, uint32_t c, uint32_t d);
#endif

/* The linker numbers the source files: each that logs has one byte in a section that starts at
 * address 1, and that byte's address is its file id. */
static const char dspexc_file_ __attribute__((section(".dspexc.files"), unused)) = 0;

#define DSPEXC_LOG_(level, ...)                                                                    \
    do {                                                                                           \
        typedef char log_in_a_source_file_before_line_16384[DSPEXC_HERE_] __attribute__((unused)); \
        DSPEXC_ITEM_(dspexc_site, level, DSPEXC_COUNT_(__VA_ARGS__), (uintptr_t)&dspexc_file_,     \
                     DSPEXC_FORMAT_(__VA_ARGS__, 0));                                              \
        if ((level) <= DSPEXC_LOG_LEVEL) {                                                         \
            dspexc_log_write_((uint32_t)(uintptr_t)&dspexc_file_,                                  \
                              __LINE__ << 2 | DSPEXC_LENGTH_(DSPEXC_COUNT_(__VA_ARGS__)),          \
                              DSPEXC_WORDS_(__VA_ARGS__));                                         \
        }                                                                                          \
    } while (0)

/* A negative size stops the build where an entry could not name its place. */
#define DSPEXC_HERE_ (!__INCLUDE_LEVEL__ && __LINE__ < 16384 ? 1 : -1)

/* An entry has at least one word. */
#define DSPEXC_LENGTH_(count) ((count) - ((count) != 0))

void dspexc_log_write_(uint32_t file_id, uint32_t line_and_length, uint32_t a, uint32_t b,
                       uint32_t c, uint32_t d);

#ifdef __cplusplus
}
#endif
#endif
