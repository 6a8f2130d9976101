#include "assertion.h"

#include <stdbool.h>
#include <stddef.h>

static bool starts_with(const char *text, const char *start)
{
    while (*start && *text == *start) {
        text++;
        start++;
    }
    return !*start;
}

enum dspexc_zephyr_part dspexc_zephyr_part_of(const char *format)
{
    if (starts_with(format, "ASSERTION FAIL [%s]")) {
        return DSPEXC_ZEPHYR_CONDITION;
    }
    return format[0] == '\t' ? DSPEXC_ZEPHYR_MESSAGE : DSPEXC_ZEPHYR_PARTS;
}

void dspexc_zephyr_keep_part(char kept[DSPEXC_ZEPHYR_PART_BYTES], const char *text)
{
    size_t length = 0;
    text += text[0] == '\t';
    for (; text[length] && length < DSPEXC_ZEPHYR_PART_BYTES - 1; length++) {
        kept[length] = text[length];
    }
    if (text[length] && (text[length] != '\n' || text[length + 1])) {
        kept[length - 1] = kept[length - 2] = kept[length - 3] = '.';
    }
    while (length != 0 && kept[length - 1] == '\n') {
        length--;
    }
    kept[length] = '\0';
}
