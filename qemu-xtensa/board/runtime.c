/* What the compiler expects of libc and libgcc. */
#include <stddef.h>
#include <stdint.h>

/* Volatile, or the compiler would turn each loop into a call of the function itself. */
void *memcpy(void *to, const void *from, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        ((volatile uint8_t *)to)[i] = ((const uint8_t *)from)[i];
    }
    return to;
}

void *memset(void *to, int value, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        ((volatile uint8_t *)to)[i] = (uint8_t)value;
    }
    return to;
}

#define DIVISION(name, type, instruction)                                                          \
    type name(type dividend, type divisor)                                                         \
    {                                                                                              \
        type result;                                                                               \
        __asm__ volatile(instruction " %0, %1, %2" : "=r"(result) : "r"(dividend), "r"(divisor));  \
        return result;                                                                             \
    }

DIVISION(__divsi3, int32_t, "quos")
DIVISION(__modsi3, int32_t, "rems")
DIVISION(__udivsi3, uint32_t, "quou")
DIVISION(__umodsi3, uint32_t, "remu")
