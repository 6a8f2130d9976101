/* Zephyr can serve no TLB miss while it changes page tables, and a request may cause one. Its own
 * lock does not mask requests, so the linker sends the two calls that do that through here. */
#include <zephyr/kernel.h>

#include "dspexc/arch.h"

void __real_xtensa_switch(void *to, void **from);
void __real_xtensa_mmu_set_paging(struct arch_mem_domain *domain);

void __wrap_xtensa_switch(void *to, void **from)
{
    uint32_t ps = dspexc_arch_mask_interrupts();
    __real_xtensa_switch(to, from);
    dspexc_arch_restore_interrupts(ps);
}

void __wrap_xtensa_mmu_set_paging(struct arch_mem_domain *domain)
{
    uint32_t ps = dspexc_arch_mask_interrupts();
    __real_xtensa_mmu_set_paging(domain);
    dspexc_arch_restore_interrupts(ps);
}
