#include "load.h"

/* Help must come before an Rx ring overflows. Ending it is not urgent, and costs a drain of the receiver's window. */
#define PERIOD_CYCLES 2000000
#define HELPED_PERIOD_CYCLES 16000000
/* A worker that takes on more work is soon busy, so it stays marked for a while, or that work would stop again. */
#define UNDERUSED_HOLD_CYCLES 16000000

/* These are fractions of one worker's time. */
#define UNDERUSED_BELOW 0.75
#define BEHIND_ABOVE 0.7
/* A competing worker also serves the scheduler, and would never reach the first figure while others keep that busy. */
#define BEHIND_ABOVE_IF_COMPETING 0.4
#define FITS_ONE_WORKER_BELOW 0.6
#define GAINS_ABOVE 1.1
#define LOSES_BELOW 0.95

/*
 * Moving long packets to another core can cost more than the help brings. If so, the worker tries again later, and
 * waits twice as long each time. No move costs as much as SURE_GAIN_CYCLES.
 */
#define FRUITLESS_PERIODS 3
#define MIN_RETRY_CYCLES UINT64_C(50000000)
#define MAX_RETRY_CYCLES UINT64_C(3000000000)
#define SURE_GAIN_CYCLES 5000

static void judge_help(struct load *load, double period, uint64_t now) {
    double own = (double)load->own_cycles / period;
    if (own > GAINS_ABOVE)
        load->retry_cycles = 0;
    bool is_fruitless = load->was_blocked && own < LOSES_BELOW && load->max_cycles_per_buffer < SURE_GAIN_CYCLES;
    load->fruitless_periods = is_fruitless ? load->fruitless_periods + 1 : 0;
    if (load->fruitless_periods < FRUITLESS_PERIODS)
        return;
    load->fruitless_periods = 0;
    load->retry_cycles = load->retry_cycles ? RTE_MIN(2 * load->retry_cycles, MAX_RETRY_CYCLES) : MIN_RETRY_CYCLES;
    load->retry_at = now + load->retry_cycles;
}

static bool needs_help(const struct load *load, double period, bool must_compete, bool has_helpers) {
    bool may_get_help = must_compete || has_helpers;
    if (!load->needs_help)
        return may_get_help &&
               (double)load->behind_cycles > (must_compete ? BEHIND_ABOVE_IF_COMPETING : BEHIND_ABOVE) * period;
    double own = (double)load->own_cycles / period;
    /* If all workers are overloaded, each gets less than its own time back, and all return to their own packets. */
    return own > GAINS_ABOVE || (may_get_help && (own > FITS_ONE_WORKER_BELOW || load->was_blocked));
}

void load_start_period(struct load *load, const struct thread *thread, bool must_compete, uint64_t now) {
    double period = (double)(now - load->period_began);
    uint64_t busy = counter_read(&thread->busy_cycles);
    if ((double)(busy - load->busy_before) < UNDERUSED_BELOW * period)
        load->underused_until = now + UNDERUSED_HOLD_CYCLES;
    thread_mask_set(&threads.underused, thread, now < load->underused_until);

    if (load->needs_help && !must_compete)
        judge_help(load, period, now);
    bool others_have_time = LOAD_RELAXED(threads.underused) & ~RTE_BIT64(thread->index);
    load->needs_help = device.settings.workers > 1 &&
                       needs_help(load, period, must_compete, others_have_time && now >= load->retry_at);
    load->period_began = now;
    load->period_ends = now + (load->needs_help ? HELPED_PERIOD_CYCLES : PERIOD_CYCLES);
    load->busy_before = busy;
    load->own_cycles = load->max_cycles_per_buffer = load->behind_cycles = 0;
    load->was_blocked = false;
}
