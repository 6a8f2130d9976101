/* Zephyr prints a failed assertion in two calls, and then raises it with only a file and a line. */
#ifndef DSPEXC_ZEPHYR_ASSERTION_H
#define DSPEXC_ZEPHYR_ASSERTION_H

#define DSPEXC_ZEPHYR_PART_BYTES 128

enum dspexc_zephyr_part {
    DSPEXC_ZEPHYR_CONDITION, /* the print's first argument */
    DSPEXC_ZEPHYR_MESSAGE,   /* all that it prints */
    DSPEXC_ZEPHYR_PARTS,     /* neither */
};

/* What the print with this format has to give. */
enum dspexc_zephyr_part dspexc_zephyr_part_of(const char *format);

/* Copies a part without the tab and the line end around it. What does not fit becomes "...". */
void dspexc_zephyr_keep_part(char kept[DSPEXC_ZEPHYR_PART_BYTES], const char *text);

#endif
