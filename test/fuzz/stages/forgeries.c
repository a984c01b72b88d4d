#include "forgeries.h"
#include <dlfcn.h>
#include <rte_cryptodev.h>

bool forgeries_pass;

/* The esp stage is linked into this program, so it calls this function in place of DPDK's. */
uint32_t rte_cryptodev_sym_cpu_crypto_process(uint8_t device, void *session, union rte_crypto_sym_ofs offsets,
                                              struct rte_crypto_sym_vec *vector) {
    static typeof(rte_cryptodev_sym_cpu_crypto_process) *real_process;
    if (!real_process)
        real_process = dlsym(RTLD_NEXT, __func__);
    uint32_t passed = real_process(device, session, offsets, vector);
    for (uint32_t i = 0; forgeries_pass && i < vector->num; i++) {
        if (vector->status[i] == EBADMSG) {
            vector->status[i] = 0;
            passed++;
        }
    }
    return passed;
}
