#pragma once

#include <pthread.h>

/* Starts a thread that leaves all signals to Node. Returns -1 after fail(). */
int thread_start(pthread_t *, void *(*run)(void *), void *argument);
