/* The names of contexts, locks, regions and modules, as units carry them. */
#ifndef DSPEXC_NAMES_H
#define DSPEXC_NAMES_H

#include "core.h"

#define DSPEXC_NAME_WORDS 4

/* Copies a name from memory that is not trusted, padded with NUL. */
void dspexc_copy_name(uint32_t to[DSPEXC_NAME_WORDS], const char *name);

#endif
