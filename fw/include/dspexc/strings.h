/* Puts text into ELF sections that are not loaded. See "Strings" in docs/protocol.md. */
#ifndef DSPEXC_STRINGS_H
#define DSPEXC_STRINGS_H

#include <stdint.h>

/* Names a module, so that reports say "eq_fir.3". Use it once for each, at file scope. */
#define DSPEXC_COMPONENT_NAME(module, name)                                                        \
    DSPEXC_ITEM_(DSPEXC_JOIN_(dspexc_component_, __LINE__), 7, 0, module, name)

/* The rest is for log.h and panic.h; names that end in an underscore may change. */

/* NOLINTBEGIN(bugprone-macro-parentheses): C++ warns of them around a declared name. */
#define DSPEXC_ITEM_(variable, item_type, item_count, item_key, item_text)                         \
    static const struct {                                                                          \
        uint16_t size;                                                                             \
        uint8_t type, count;                                                                       \
        uintptr_t key;                                                                             \
        uint32_t line;                                                                             \
        char text[sizeof(__FILE__ "\0" item_text)];                                                \
    } variable __attribute__((section(".dspexc.sites"), aligned(4), used)) = {                     \
        12 + sizeof(__FILE__ "\0" item_text),                                                      \
        item_type,                                                                                 \
        item_count,                                                                                \
        item_key,                                                                                  \
        __LINE__,                                                                                  \
        __FILE__ "\0" item_text}
/* NOLINTEND(bugprone-macro-parentheses) */

#define DSPEXC_JOIN_(a, b) DSPEXC_PASTE_(a, b)
#define DSPEXC_PASTE_(a, b) a##b

/* Each of these takes a format and its arguments. A fifth argument does not compile. */
#define DSPEXC_FORMAT_(format, ...) format
#define DSPEXC_NINTH_(format, a, b, c, d, e, f, g, count, ...) count
#define DSPEXC_COUNT_(...)                                                                         \
    DSPEXC_NINTH_(__VA_ARGS__, at_most_four_arguments, at_most_four_arguments,                     \
                  at_most_four_arguments, 4, 3, 2, 1, 0, 0)
#define DSPEXC_WORDS_(...) DSPEXC_FOUR_(__VA_ARGS__, 0, 0, 0, 0, 0)
#define DSPEXC_FOUR_(format, a, b, c, d, ...)                                                      \
    (uint32_t)(uintptr_t)(a), (uint32_t)(uintptr_t)(b), (uint32_t)(uintptr_t)(c),                  \
        (uint32_t)(uintptr_t)(d)

#endif
