/*
 * The packets that stages hold, make and consume. A held packet counts against its stage's budget of mbufs, and not
 * against its Pipeline's window, so it keeps no drain waiting. evpipe_stage.h describes the first five functions.
 */
#pragma once

#include "stage.h"

void held_consume(const struct evpipe_burst *, uint32_t packet);
struct rte_mbuf *held_take(const struct evpipe_burst *, uint32_t packet);
struct rte_mbuf *held_create(const struct evpipe_burst *, uint32_t bytes);
struct rte_mbuf *held_copy(const struct evpipe_burst *, const struct rte_mbuf *, uint32_t max_bytes);
void held_release(const struct evpipe_burst *, struct rte_mbuf *, uint32_t verdict);

/* Copies a packet and emits the copy through an exit to an interface. The copy is never held, so it needs no budget. */
void held_emit_copy(const struct evpipe_burst *, const struct rte_mbuf *, uint32_t max_bytes, uint8_t verdict);

/* Gives up held packets that a thread of the stage is about to transmit. Only one thread of a stage may call this. */
void held_release_for_thread(struct evpipe_stage *, struct rte_mbuf **packets, uint16_t count);

/*
 * Call this after a hook if `held.is_used` is set. It sends the emitted packets, and removes the held and consumed ones
 * from the burst and its verdicts. It adds their mbufs to `finished_buffers`, and returns how many packets remain.
 */
uint16_t held_finish_call(struct stage_worker *, struct rte_mbuf **packets, uint32_t *finished_buffers);

/* Frees and counts the packets that a stopped stage still holds. */
void held_drop_abandoned(struct evpipe_stage *);
