#include "thread_start.h"
#include "error.h"
#include <signal.h>
#include <string.h>

/*
 * The C library's default stack size follows RLIMIT_STACK, which containers often set low, and filters copy mbuf chains
 * onto the stack.
 */
#define STACK_BYTES (4 << 20)

int thread_start(pthread_t *id, void *(*run)(void *), void *argument) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigset_t signals;
    sigfillset(&signals);
    pthread_attr_setsigmask_np(&attributes, &signals);
    int error = pthread_create(id, &attributes, run, argument);
    pthread_attr_destroy(&attributes);
    return error ? fail("cannot start a thread: %s", strerror(error)) : 0;
}
