/* The host's way to what is stored. It can write any word at any time, so each is read once. */
#include "parts.h"

#if DSPEXC_PERSIST

enum command {
    DESCRIBE = 1,
    READ,
    ERASE,
    FORMAT,
    MARK_REPORTED,
    SET_TIME,
    CLEAR,
    RESUME
};

enum area {
    AREA_RETAINED,
    AREA_HISTORY,
    AREA_BLACKBOX
};

#define SPEC_WORDS 32U
#define READ_STEP DSPEXC_SCRATCH_SIZE

static uint32_t taken;

void dspexc_service_open(volatile struct dspexc_mailbox *mailbox)
{
    /* A request from before the reset is refused: it was about a state that has passed. */
    taken = mailbox->request;
    mailbox->result = (uint32_t)DSPEXC_RESTARTED;
    mailbox->ack = taken;
}

#if DSPEXC_HISTORY || DSPEXC_BLACKBOX
static const struct dspexc_store *find_store(uint32_t area)
{
    const struct dspexc_store *store = NULL;
#if DSPEXC_HISTORY
    store = area == AREA_HISTORY ? &dspexc_history_store : store;
#endif
#if DSPEXC_BLACKBOX
    store = area == AREA_BLACKBOX ? &dspexc_blackbox_store : store;
#endif
    return store && store->size != 0 ? store : NULL;
}

/* formats/storage_geometry.ksy */
static void describe(const struct dspexc_store *store, volatile uint32_t *data)
{
    *data++ = store->size;
    *data++ = store->block_size;
    *data++ = store->erase_size;
    *data++ = store->erased & 0xFF;
    const char *spec = store->spec;
    for (uint32_t i = 0; i < SPEC_WORDS; i++) {
        uint32_t word = 0;
        for (int shift = 0; shift < 32 && *spec != '\0'; shift += 8) {
            word |= (uint32_t)(uint8_t)*spec++ << shift;
        }
        data[i] = word;
    }
}

static enum dspexc_result read_store(const struct dspexc_store *store, uint32_t at, uint32_t size,
                                     volatile uint32_t *data)
{
    if (((at | size) & (READ_STEP - 1)) != 0 || size > DSPEXC_MAILBOX_SIZE || at > store->size ||
        size > store->size - at) {
        return DSPEXC_INVALID;
    }

    for (uint32_t done = 0; done < size; done += READ_STEP) {
        uint32_t *words = dspexc_store_scratch;
        if (dspexc_store_read(store, at + done, words, READ_STEP) != DSPEXC_OK) {
            return DSPEXC_IO;
        }
        dspexc_copy_words(data + done / 4, words, READ_STEP / 4);
    }
    return DSPEXC_OK;
}

static enum dspexc_result serve_store(volatile struct dspexc_mailbox *mailbox, uint32_t command,
                                      uint32_t area, uint32_t arg)
{
    const struct dspexc_store *store = find_store(area);
    if (store == NULL) {
        return DSPEXC_NOT_FOUND;
    }
    if (command == READ) {
        return read_store(store, arg, mailbox->args[2], mailbox->data);
    }

    enum dspexc_result result = DSPEXC_INVALID;
    if (command == DESCRIBE) {
        describe(store, mailbox->data);
        result = DSPEXC_OK;
    }
#if DSPEXC_HISTORY
    if (area == AREA_HISTORY) {
        result = command == FORMAT          ? dspexc_history_erase_all()
                 : command == MARK_REPORTED ? dspexc_history_mark_reported(arg)
                 : command == SET_TIME      ? dspexc_history_note_time(arg)
                                            : result;
        mailbox->value = dspexc_history_sequence();
    }
#endif
#if DSPEXC_BLACKBOX
    if (area == AREA_BLACKBOX) {
        result = command == ERASE ? dspexc_blackbox_erase_last(arg) : result;
        mailbox->value = dspexc_blackbox_used();
    }
#endif
    return result;
}
#endif

#if DSPEXC_RETAINED
static enum dspexc_result serve_retained(volatile struct dspexc_mailbox *mailbox, uint32_t command,
                                         uint32_t arg)
{
    mailbox->value = dspexc_retained_get_count();
    switch (command) {
    case READ:
        DSPEXC_COPY(mailbox->data, &dspexc_retained);
        return DSPEXC_OK;
    case CLEAR:
        /* The CRC names the crash that the host has saved. */
        return arg == dspexc_retained.crc ? dspexc_retained_clear() : DSPEXC_CHANGED;
    case RESUME:
        dspexc_retained_set_count(0);
        return DSPEXC_OK;
    default:
        return DSPEXC_INVALID;
    }
}
#endif

enum dspexc_served dspexc_service_poll(volatile struct dspexc_mailbox *mailbox)
{
    uint32_t request = mailbox->request;
    if (request == taken) {
        return DSPEXC_SERVED_NOTHING;
    }

    /* Before the work, so that a request that makes a driver fault does so only once. */
    taken = request;
    dspexc_fence();
    uint32_t command = request & 0xFF;
    uint32_t area = mailbox->args[0];
    uint32_t arg = mailbox->args[1];
    enum dspexc_result result = DSPEXC_NOT_FOUND;
#if DSPEXC_RETAINED
    result = area == AREA_RETAINED ? serve_retained(mailbox, command, arg) : result;
#endif
#if DSPEXC_HISTORY || DSPEXC_BLACKBOX
    result = area != AREA_RETAINED ? serve_store(mailbox, command, area, arg) : result;
#endif
    mailbox->result = (uint32_t)result;
    dspexc_fence();
    mailbox->ack = request;
    return command == RESUME && result == DSPEXC_OK ? DSPEXC_SERVED_RESUME : DSPEXC_SERVED_REQUEST;
}

#endif
