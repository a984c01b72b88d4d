#include "buffers.h"
#include "../target.h"
#include <sanitizer/asan_interface.h>
#include <sys/mman.h>
#include <unistd.h>

static const struct rte_mbuf *poisoned[BUFFERS];
static unsigned poisoned_count;

struct rte_mempool *buffers_create_pool(void) {
    struct rte_pktmbuf_pool_private sizes = {RTE_MBUF_DEFAULT_BUF_SIZE, rte_pktmbuf_priv_size(packet_pool), 0};
    struct rte_mempool *pool = rte_mempool_create_empty("guarded", BUFFERS, packet_pool->elt_size, 0, sizeof sizes, 0,
                                                        RTE_MEMPOOL_F_NO_SPREAD | RTE_MEMPOOL_F_NO_IOVA_CONTIG);
    REQUIRE(pool && pool->trailer_size == 0);
    rte_pktmbuf_pool_init(pool, &sizes);
    size_t page = getpagesize(), bytes = pool->header_size + pool->elt_size;
    char *pages = mmap(NULL, 2 * page * BUFFERS, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (unsigned i = 0; i < BUFFERS; i++, pages += 2 * page) {
        REQUIRE(mprotect(pages, page, PROT_READ | PROT_WRITE) == 0);
        REQUIRE(rte_mempool_populate_iova(pool, pages + page - bytes, RTE_BAD_IOVA, bytes, NULL, NULL) == 1);
    }
    rte_mempool_obj_iter(pool, rte_pktmbuf_init, NULL);
    return pool;
}

struct rte_mbuf *buffers_fill(const uint8_t *frame, uint32_t bytes, uint32_t first_bytes, bool at_end) {
    struct rte_mbuf *packet = rte_pktmbuf_alloc(packet_pool);
    REQUIRE(packet);
    packet->pkt_len = packet->data_len = RTE_MIN(bytes, first_bytes);
    if (at_end)
        packet->data_off = packet->buf_len - packet->data_len;
    memcpy(rte_pktmbuf_mtod(packet, void *), frame, packet->data_len);
    if (bytes > first_bytes) {
        struct rte_mbuf *rest =
            buffers_fill(frame + first_bytes, bytes - first_bytes, RTE_MBUF_DEFAULT_DATAROOM, at_end);
        REQUIRE(rte_pktmbuf_chain(packet, rest) == 0);
    }
    return packet;
}

void buffers_poison(struct rte_mbuf *const *packets, uint16_t count, uint16_t headroom) {
    for (uint16_t i = 0; i < count; i++) {
        for (const struct rte_mbuf *part = packets[i]; part; part = part->next) {
            uint16_t before = part == packets[i] ? RTE_MIN(headroom, part->data_off) : 0;
            ASAN_POISON_MEMORY_REGION(part->buf_addr, part->data_off - before);
            ASAN_POISON_MEMORY_REGION(rte_pktmbuf_mtod_offset(part, char *, part->data_len),
                                      rte_pktmbuf_tailroom(part));
            poisoned[poisoned_count++] = part;
        }
    }
}

void buffers_unpoison(void) {
    while (poisoned_count > 0) {
        const struct rte_mbuf *part = poisoned[--poisoned_count];
        ASAN_UNPOISON_MEMORY_REGION(part->buf_addr, part->buf_len);
    }
}

void buffers_check(const struct rte_mbuf *packet) {
    uint32_t bytes = 0, parts = 0;
    for (const struct rte_mbuf *part = packet; part; part = part->next, parts++) {
        REQUIRE(part->data_off + part->data_len <= part->buf_len);
        REQUIRE(part->data_len > 0 || packet->pkt_len == 0);
        REQUIRE(rte_mbuf_refcnt_read(part) == 1 && RTE_MBUF_DIRECT(part));
        bytes += part->data_len;
    }
    REQUIRE(bytes == packet->pkt_len && parts == packet->nb_segs);
    REQUIRE(packet_wire_length(packet) >= packet->pkt_len);
}
