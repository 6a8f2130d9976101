/* The kernel's side of dspexc_calls.h. */
#include "dspexc_calls.h"

#include <zephyr/internal/syscall_handler.h>

#include "dspexc/dspexc.h"
#include "dspexc/port.h"
#include "portable/assertion.h"

/* An assertion stops its core, so one for each core is enough. The thread may move meanwhile. */
static struct assertion {
    atomic_ptr_t thread;
    char parts[DSPEXC_ZEPHYR_PARTS][DSPEXC_ZEPHYR_PART_BYTES];
} assertions[DSPEXC_CORES];

static struct assertion *own_assertion(void)
{
    /* Before the kernel has a thread, any address will do. */
    void *thread = _current ? (void *)_current : (void *)assertions;
    ARRAY_FOR_EACH_PTR(assertions, assertion)
    {
        atomic_ptr_cas(&assertion->thread, NULL, thread);
        if (atomic_ptr_get(&assertion->thread) == thread) {
            return assertion;
        }
    }
    return NULL;
}

const char *z_impl_dspexc_zephyr_assertion(uint32_t part, const char *text)
{
    struct assertion *assertion = own_assertion();
    if (!assertion || part >= DSPEXC_ZEPHYR_PARTS) {
        return NULL;
    }
    if (text) {
        assertion->parts[DSPEXC_ZEPHYR_MESSAGE][0] = '\0'; /* it follows its condition */
        dspexc_zephyr_keep_part(assertion->parts[part], text);
    }
    return assertion->parts[part][0] ? assertion->parts[part] : NULL;
}

#ifdef CONFIG_USERSPACE
static const char *z_vrfy_dspexc_zephyr_assertion(uint32_t part, const char *text)
{
    char copy[DSPEXC_ZEPHYR_PART_BYTES + 4] = "";
    for (size_t i = 0; text && i < sizeof(copy) - 1; i++) {
        if (k_usermode_from_copy(&copy[i], &text[i], 1) != 0 || !copy[i]) {
            break;
        }
    }
    return z_impl_dspexc_zephyr_assertion(part, text ? copy : NULL);
}
#include <zephyr/syscalls/dspexc_zephyr_assertion_mrsh.c>

void z_impl_dspexc_zephyr_log(uint32_t header, uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
    dspexc_log_forwarded(header, a, b, c, d);
}

static void z_vrfy_dspexc_zephyr_log(uint32_t header, uint32_t a, uint32_t b, uint32_t c,
                                     uint32_t d)
{
    z_impl_dspexc_zephyr_log(header, a, b, c, d);
}
#include <zephyr/syscalls/dspexc_zephyr_log_mrsh.c>

bool dspexc_port_forward_log(uint32_t header, uint32_t a, uint32_t b, uint32_t c, uint32_t d)
{
    if (!k_is_user_context()) {
        return false;
    }
    dspexc_zephyr_log(header, a, b, c, d);
    return true;
}
#endif
