#pragma once

#include <pthread.h>

/* Starts a thread with all signals blocked, so that Node handles them. Returns -1 after fail(). */
int thread_start(pthread_t *, void *(*run)(void *), void *argument);
