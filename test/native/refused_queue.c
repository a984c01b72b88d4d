/*
 * When preloaded, this library makes the set-up of any event queue of priority 13 fail. Such a failure appears only
 * after the old graph has drained.
 */
#include <dlfcn.h>
#include <rte_eventdev.h>

int rte_event_queue_setup(uint8_t device, uint8_t queue, const struct rte_event_queue_conf *settings) {
    __typeof__(rte_event_queue_setup) *real = dlsym(RTLD_NEXT, "rte_event_queue_setup");
    return settings->priority == 13 ? -ENOMEM : real(device, queue, settings);
}
