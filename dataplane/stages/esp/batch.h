/* The loop that takes a burst through the cipher, in either direction. */
#pragma once

#include "association.h"

/* Fills in the job, and returns a verdict. The job's mbuf is the packet, or a copy of it in `bounce`. */
typedef uint8_t batch_prepare(const struct esp *, struct rte_mbuf *packet, struct rte_mbuf *bounce,
                              struct cipher_job *);
/* Finishes a packet on which the cipher has succeeded, and returns a verdict. */
typedef uint8_t batch_finish(struct rte_mbuf *packet, const struct cipher_job *);

/* This is inlined, so that the two functions are inlined in turn. */
static __rte_always_inline void batch_run(const struct esp *esp, const struct evpipe_burst *burst,
                                          batch_prepare *prepare, batch_finish *finish) {
    struct rte_mbuf *bounce = cipher_bounce_buffer(burst->worker);
    struct cipher_job jobs[STAGE_BURST];
    for (uint32_t next = 0; next < burst->count;) {
        uint32_t count = 0;
        /* A packet in the bounce buffer ends the batch, because the next packet may need that buffer too. */
        for (bool bounced = false; next < burst->count && !bounced; next++) {
            uint8_t verdict = prepare(esp, burst->packets[next], bounce, &jobs[count]);
            if (unlikely(verdict != ESP_DROP_NONE)) {
                burst->verdicts[next] = verdict;
                continue;
            }
            jobs[count].index = (uint16_t)next;
            bounced = jobs[count++].linear == bounce;
        }
        cipher_run(burst->worker, jobs, count);
        for (const struct cipher_job *job = jobs; job < jobs + count; job++)
            burst->verdicts[job->index] = job->verdict ? job->verdict : finish(burst->packets[job->index], job);
    }
}
