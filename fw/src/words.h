/* Stand-ins for memcpy and memset: the window takes only whole words, and libc may be broken. */
#ifndef DSPEXC_WORDS_H
#define DSPEXC_WORDS_H

#include <stdint.h>

/* Makes the compiler keep a pointer in a register. GCC would otherwise work out each field's
 * address anew, at several instructions apiece. */
#define DSPEXC_PIN(pointer) __asm__("" : "+r"(pointer))

/* Stops the build with `name` in the message. The oldest compiler in use has no _Static_assert. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses): the name is being declared. */
#define DSPEXC_REQUIRE(name, condition) typedef char name[(condition) ? 1 : -1]

/* A barrier for the files that are also built for other processors. */
static inline void dspexc_fence(void)
{
#ifdef __XTENSA__
    __asm__ volatile("memw" : : : "memory");
#else
    __sync_synchronize();
#endif
}

static inline void dspexc_copy_words(volatile void *to, const volatile void *from, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        ((volatile uint32_t *)to)[i] = ((const volatile uint32_t *)from)[i];
    }
}

static inline void dspexc_fill_words(volatile void *to, uint32_t value, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        ((volatile uint32_t *)to)[i] = value;
    }
}

#endif
