/* Starts DPDK's EAL, and creates the mbuf pool. */
#include "../api/evpipe.h"
#include "../base/error.h"
#include "../packet/packet.h"
#include "dpdk_log.h"
#include <fcntl.h>
#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_malloc.h>
#include <rte_mbuf_dyn.h>
#include <rte_mbuf_pool_ops.h>
#include <rte_version.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MAX_ARGUMENTS 64

struct rte_mempool *packet_pool;

/* EAL writes some of its failures to standard error as well as to its log. */
static int start_eal_quietly(int argc, char **argv) {
    int saved = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0), null_fd = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (saved >= 0 && null_fd >= 0)
        dup2(null_fd, STDERR_FILENO);
    int result = rte_eal_init(argc, argv);
    if (saved >= 0)
        dup2(saved, STDERR_FILENO);
    close(saved);
    close(null_fd);
    return result;
}

static int reserve_flag(const char *name, uint64_t bit) {
    struct rte_mbuf_dynflag flag = {0};
    snprintf(flag.name, sizeof flag.name, "%s", name);
    if (rte_mbuf_dynflag_register_bitnum(&flag, (unsigned)__builtin_ctzll(bit)) < 0)
        return fail_in_dpdk(rte_errno, "cannot register a dynamic mbuf flag");
    return 0;
}

static int create_packet_pool(uint32_t buffers) {
    struct rte_pktmbuf_pool_private sizes = {
        .mbuf_data_room_size = RTE_MBUF_DEFAULT_BUF_SIZE,
        .mbuf_priv_size = RTE_CACHE_LINE_ROUNDUP(sizeof(struct packet_metadata)),
    };
    /* Without hugepages, an IOVA-contiguous mbuf could not cross a 4 KiB page, so each would use a whole page. */
    unsigned flags = rte_eal_has_hugepages() ? 0 : RTE_MEMPOOL_F_NO_IOVA_CONTIG;
    unsigned bytes = sizeof(struct rte_mbuf) + sizes.mbuf_priv_size + sizes.mbuf_data_room_size;
    struct rte_mempool *pool = rte_mempool_create_empty("packets", buffers, bytes, RTE_MEMPOOL_CACHE_MAX_SIZE,
                                                        sizeof sizes, SOCKET_ID_ANY, flags);
    if (!pool)
        return fail_in_dpdk(rte_errno, "there is too little memory for %u packet buffers", buffers);
    int result = rte_mempool_set_ops_byname(pool, rte_mbuf_best_mempool_ops(), NULL);
    if (result < 0)
        return fail("DPDK's ring mempool driver is missing: install the package librte-mempool-ring");
    rte_pktmbuf_pool_init(pool, &sizes);
    if ((result = rte_mempool_populate_default(pool)) < 0)
        return fail_in_dpdk(result, "there is too little memory for %u packet buffers", buffers);
    rte_mempool_obj_iter(pool, rte_pktmbuf_init, NULL);
    packet_pool = pool;
    return 0;
}

int evpipe_start(int argc, const char **argv, uint32_t packet_buffers) {
    /* EAL reorders its arguments and keeps pointers into them. */
    static char *arguments[MAX_ARGUMENTS + 1];
    if (arguments[0])
        return fail("DPDK starts only once in a process");
    if (argc > MAX_ARGUMENTS)
        return fail("DPDK was given too many arguments");
    for (int i = 0; i < argc; i++)
        if (!(arguments[i] = strdup(argv[i])))
            return fail("there is no memory for DPDK's arguments");

    if (dpdk_log_capture() < 0)
        return -1;
    if (start_eal_quietly(argc, arguments) < 0)
        return fail_in_dpdk(rte_errno, "DPDK did not start");
    if (reserve_flag("evpipe_timed", PACKET_TIMED_BIT) < 0 || reserve_flag("evpipe_chained", PACKET_CHAINED_BIT) < 0 ||
        reserve_flag("evpipe_captured", PACKET_CAPTURED_BIT) < 0 ||
        reserve_flag("evpipe_offloaded", PACKET_GSO_BIT) < 0)
        return -1;
    return create_packet_pool(packet_buffers);
}

const char *evpipe_dpdk_version(void) {
    return rte_version() + strlen("DPDK ");
}

int evpipe_allowed_cpus(uint32_t *cpus, int max) {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) < 0)
        return fail("cannot read the CPU affinity mask: %m");
    int count = 0;
    for (uint32_t cpu = 0; cpu < CPU_SETSIZE && count < max; cpu++)
        if (CPU_ISSET(cpu, &allowed))
            cpus[count++] = cpu;
    return count;
}

/* Before 24.11, DPDK rejects a hugepage whose NUMA node it cannot query, as in a container without SYS_NICE. */
bool evpipe_may_use_hugepages(void) {
    return RTE_VERSION >= RTE_VERSION_NUM(24, 11, 0, 0) || syscall(SYS_get_mempolicy, NULL, NULL, 0, NULL, 0) == 0 ||
           errno != EPERM;
}

uint32_t evpipe_buffers_in_use(void) {
    return rte_mempool_in_use_count(packet_pool);
}

uint64_t evpipe_heap_in_use(void) {
    uint64_t bytes = 0;
    for (unsigned i = 0; i < rte_socket_count(); i++) {
        struct rte_malloc_socket_stats heap;
        if (rte_malloc_get_socket_stats(rte_socket_id_by_idx(i), &heap) == 0)
            bytes += heap.heap_allocsz_bytes;
    }
    return bytes;
}
