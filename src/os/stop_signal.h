/* The signal that stops a thread, and the gate at which it waits. For the collector's thread. */
#pragma once

#include "os/signal_frame.h"

#include <signal.h>
#include <sys/types.h>

/* glibc's SIGSETXID, which it lets no program block, wait for or handle. */
enum {
    STOP_SIGNAL = 33
};

/* Lies on its thread's stack, and lasts until the gate opens. */
struct stopped_thread {
    struct stopped_thread *next;
    pid_t id;
    uintptr_t control_block;
    const ucontext_t *frame;
    struct call_sighting *sighting; /* for the collector to fill in */
    _Atomic bool may_go;
};

/* These return 0 or an errno. glibc must have installed its handler, as pthread_create does. */
int stop_signal_install(void);
int stop_signal_send(pid_t thread);

/* Sets what its handler blocks: ALL_SIGNALS, except in a pause whose work checks the others. */
void stop_signal_set_mask(signal_set mask);

/* For a quiet thread. Unless `observer` is NULL, its handler only shows it each frame, and so
 * leaves an interrupted call failed. */
typedef void frame_observer(const ucontext_t *frame);
void stop_signal_observe(frame_observer *observer);

/* False for one of glibc's. */
bool is_stop_signal(const siginfo_t *info);

/* While the gate is closed, a thread that takes the signal stops. Otherwise it goes on. */
void gate_close(void);
void gate_open(void);

/* The threads that have stopped, the latest first. */
struct stopped_thread *gate_arrivals(void);

/* Waits until `count` threads have stopped since the gate closed, or for `limit` at most. */
void gate_wait(size_t count, struct duration limit);
