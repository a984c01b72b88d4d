#include "load.h"

/* Help must come before an Rx ring overflows. Ending it is not urgent, and costs a drain of the receiver's window. */
#define PERIOD_CYCLES 2000000
#define HELPED_PERIOD_CYCLES 16000000
/* A worker that takes on more work is soon busy, so it stays marked for a while, or that work would stop again. */
#define UNDERUSED_HOLD_CYCLES 16000000

/* These are fractions of one worker's time. */
#define UNDERUSED_BELOW 0.75
#define BEHIND_ABOVE 0.7
#define FITS_ONE_WORKER_BELOW 0.6
#define GAINS_ABOVE 1.1

static bool needs_help(const struct load *load, double period, bool may_get_help) {
    if (!load->needs_help)
        return may_get_help && (double)load->behind_cycles > BEHIND_ABOVE * period;
    double own = (double)load->own_cycles / period;
    /* If all workers are overloaded, each gets less than its own time back, and all return to their own packets. */
    return own > GAINS_ABOVE || (may_get_help && (own > FITS_ONE_WORKER_BELOW || load->was_blocked));
}

void load_start_period(struct load *load, const struct thread *thread, bool must_compete, uint64_t now) {
    if (device.settings.workers == 1) {
        load->period_ends = now + HELPED_PERIOD_CYCLES;
        return;
    }
    double period = (double)(now - load->period_began);
    uint64_t busy = counter_read(&thread->busy_cycles), underused_until = load->underused_until;
    if ((double)(busy - load->busy_before) < UNDERUSED_BELOW * period)
        underused_until = now + UNDERUSED_HOLD_CYCLES;
    thread_mask_set(&threads.underused, thread, now < underused_until);

    bool others_have_time = LOAD_RELAXED(threads.underused) & ~RTE_BIT64(thread->index);
    bool helped = needs_help(load, period, must_compete || others_have_time);
    *load = (struct load){
        .needs_help = helped,
        .period_began = now,
        .period_ends = now + (helped ? HELPED_PERIOD_CYCLES : PERIOD_CYCLES),
        .busy_before = busy,
        .underused_until = underused_until,
    };
}
