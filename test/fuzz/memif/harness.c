#include "harness.h"
#include "../require.h"
#include <poll.h>
#include <sched.h>
#include <unistd.h>

struct rte_mempool *packet_pool;

/* The peer is on the same thread, so waiting for its reply would only waste time. */
int __wrap_poll(struct pollfd *fds __rte_unused, nfds_t count __rte_unused, int timeout __rte_unused) {
    return 0;
}

void harness_start(unsigned buffers, unsigned cache_size) {
    static char lcores[32];
    static char *arguments[] = {"memif",    lcores,           "--no-huge", "--no-shconf",
                                "--no-pci", "--no-telemetry", "-m32",      "--log-level=error"};
    cpu_set_t cpus;
    REQUIRE(sched_getaffinity(0, sizeof cpus, &cpus) == 0);
    snprintf(lcores, sizeof lcores, "--lcores=0@%d", sched_getcpu());
    REQUIRE(rte_eal_init(RTE_DIM(arguments), arguments) >= 0);
    /* EAL has pinned this thread, and the threads that it starts must be able to run in parallel. */
    REQUIRE(sched_setaffinity(0, sizeof cpus, &cpus) == 0);
    REQUIRE((packet_pool = rte_pktmbuf_pool_create("packets", buffers, cache_size, RTE_CACHE_LINE_SIZE,
                                                   RTE_MBUF_DEFAULT_BUF_SIZE, SOCKET_ID_ANY)));
}

const char *harness_socket(void) {
    static char name[32];
    snprintf(name, sizeof name, "@evpipe-test-%d", getpid());
    return name;
}

struct memif *harness_open(struct memif_settings settings) {
    strcpy(settings.socket, harness_socket());
    struct evpipe_interface *interface = evpipe_interface_open("memif", &settings, sizeof settings, true, true);
    REQUIRE(interface);
    return (struct memif *)interface;
}
