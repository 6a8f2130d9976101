/* Sweeps the device side with requests, good and bad. Window and buffers are allocated at their
 * exact sizes, so that AddressSanitizer sees any access beyond them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dspexc/usb.h"

enum {
    OUT = 0x40,
    IN = 0xC0,
    INFO = 0xD0,
    READ,
    WRITE,
    RESET
};
enum {
    WINDOW_SIZE = 0x10040,
    FILLER = 0xA5
};

#define COUNT(array) (sizeof(array) / sizeof(*(array)))
#define CHECK(condition) check(condition, #condition, __LINE__)

static uint8_t *window, *expected;
static uint8_t setup[8];
static unsigned resets;

static void check(bool holds, const char *text, int line)
{
    if (!holds) {
        printf("line %d: %s, for the request", line, text);
        for (size_t i = 0; i < sizeof(setup); i++) {
            printf(" %02x", setup[i]);
        }
        exit(1);
    }
}

static void reset(void)
{
    resets++;
}

static void prepare(uint8_t type, uint8_t request, uint32_t offset, uint16_t length)
{
    setup[0] = type;
    setup[1] = request;
    memcpy(setup + 2, &offset, sizeof(offset));
    memcpy(setup + 6, &length, sizeof(length));
}

/* What docs/links.md promises. */
static int32_t promised(uint8_t type, uint8_t request, uint64_t offset, uint32_t length,
                        uint32_t size)
{
    bool inside = offset % 4 == 0 && length % 4 == 0 && offset + length <= WINDOW_SIZE;
    if (type == IN && request == INFO && offset == 0 && length >= 16 && size >= 16) {
        return 16;
    }
    if (type == IN && request == READ && inside && length > 0 && size >= 4) {
        return (int32_t)(length <= size ? length : size - size % 4);
    }
    if (type == OUT && request == WRITE && inside && length == 4 && size == 4) {
        return 0;
    }
    return type == OUT && request == RESET && offset == 0 && length == 0 ? 0 : DSPEXC_USB_STALL;
}

static void try_request(uint8_t type, uint8_t request, uint32_t offset, uint16_t length,
                        uint32_t size)
{
    const struct dspexc_usb usb = {window, WINDOW_SIZE, reset};
    uint8_t *block = malloc(size + 1);
    uint8_t *data = block + 1; /* misaligned */
    memset(data, FILLER, size);
    prepare(type, request, offset, length);
    resets = 0;

    int32_t result = dspexc_usb_serve(&usb, setup, data, size);
    CHECK(result == promised(type, request, offset, length, size));
    CHECK(resets == (request == RESET && result == 0));
    if (result > 0 && request == READ) {
        CHECK(memcmp(data, expected + offset, result) == 0);
    }
    if (result > 0 && request == INFO) {
        CHECK(memcmp(data, "DXCU\0\0\1\0\x40\0\1\0\1\0\0\0", 16) == 0);
    }
    if (result == 0 && request == WRITE) {
        memset(expected + offset, FILLER, 4);
    }
    for (uint32_t i = result > 0 ? result : 0; i < size; i++) {
        CHECK(data[i] == FILLER);
    }
    free(block);
}

static void sweep_values(uint8_t type, uint8_t request)
{
    static const uint32_t offsets[] = {0,
                                       1,
                                       2,
                                       4,
                                       0xFFFC,
                                       0x10000,
                                       WINDOW_SIZE - 8,
                                       WINDOW_SIZE - 4,
                                       WINDOW_SIZE - 1,
                                       WINDOW_SIZE,
                                       WINDOW_SIZE + 4,
                                       0x80000000,
                                       0xFFFF0004,
                                       0xFFFFFFFC};
    static const uint16_t lengths[] = {0, 1, 3, 4, 6, 8, 15, 16, 64, 68, 4096, 0xFFFC, 0xFFFF};
    static const uint32_t sizes[] = {0, 3, 4, 5, 15, 16, 62, 64, 4096};

    for (size_t o = 0; o < COUNT(offsets); o++) {
        for (size_t l = 0; l < COUNT(lengths); l++) {
            for (size_t s = 0; s < COUNT(sizes); s++) {
                try_request(type, request, offsets[o], lengths[l], sizes[s]);
            }
        }
    }
}

static void try_without_reset(void)
{
    const struct dspexc_usb usb = {window, WINDOW_SIZE, NULL};
    uint8_t data[DSPEXC_USB_MIN_BUFFER];
    prepare(IN, INFO, 0, sizeof(data));
    CHECK(dspexc_usb_serve(&usb, setup, data, sizeof(data)) == 16 && data[12] == 0);
    prepare(OUT, RESET, 0, 0);
    CHECK(dspexc_usb_serve(&usb, setup, NULL, 0) == DSPEXC_USB_STALL);
}

int main(void)
{
    window = malloc(WINDOW_SIZE);
    expected = malloc(WINDOW_SIZE);
    for (uint32_t i = 0; i < WINDOW_SIZE; i++) {
        window[i] = expected[i] = (uint8_t)(i * 2654435761U >> 24);
    }

    for (uint32_t code = 0; code <= 0xFFFF; code++) {
        uint8_t type = code >> 8, request = code & 0xFF;
        bool ours = (type == IN || type == OUT) && request >= INFO && request <= RESET;
        prepare(type, request, 0, 4);
        CHECK(dspexc_usb_owns(setup) == ours);
        if (ours) {
            sweep_values(type, request);
            CHECK(memcmp(window, expected, WINDOW_SIZE) == 0);
        } else {
            try_request(type, request, 8, 4, 4);
        }
    }
    CHECK(memcmp(window, expected, WINDOW_SIZE) == 0);
    try_without_reset();

    free(window);
    free(expected);
    return 0;
}
