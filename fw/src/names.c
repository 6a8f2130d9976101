#include "names.h"

void dspexc_copy_name(uint32_t to[DSPEXC_NAME_WORDS], const char *name)
{
    dspexc_fill_words(to, 0, DSPEXC_NAME_WORDS);
    if (name && dspexc_port_readable((uintptr_t)name, 4 * DSPEXC_NAME_WORDS)) {
        for (uint32_t i = 0; i < 4 * DSPEXC_NAME_WORDS && name[i]; i++) {
            ((char *)to)[i] = name[i];
        }
    }
}
