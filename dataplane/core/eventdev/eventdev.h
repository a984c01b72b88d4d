/* The code that the event_sw and event_dsw schedulers share. */
#pragma once

#include "../scheduler/scheduler.h"

extern uint8_t eventdev_id;

int eventdev_create(const char *name, const char *arguments);
/* Sets up the queues, ports and links. */
int eventdev_start(const struct scheduler_layout *);
void eventdev_stop(void);
uint16_t eventdev_dequeue(uint8_t port, struct rte_event *, uint16_t max);
uint16_t eventdev_enqueue(uint8_t port, const struct rte_event *, uint16_t count);

/* Returns whether the device is running, which it is only for a layout that has queues. */
bool eventdev_is_started(void);
void eventdev_write_info(FILE *);
void eventdev_write_statistics(FILE *);
void eventdev_write_dump(FILE *);
