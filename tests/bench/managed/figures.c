#include "figures.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "heap.h"

uint64_t now_ns(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

/* Without stdio, whose calls to malloc would give an idle allocator a chance to purge. */
static uint64_t status_bytes(const char *label)
{
    static const char path[] = "/proc/self/status";
    char text[4096] = "";
    const int file = open(path, O_RDONLY);
    if (file < 0 || read(file, text, sizeof text - 1) < 0)
        err(1, "%s", path);
    close(file);
    const char *const line = strstr(text, label);
    if (!line)
        errx(1, "%s has no %s", path, label);
    return strtoull(line + strlen(label), NULL, 10) * 1024;
}

uint64_t resident_bytes(void)
{
    return status_bytes("VmRSS:");
}

uint64_t peak_resident_bytes(void)
{
    return status_bytes("VmHWM:");
}

void reset_peak_resident_bytes(void)
{
    static const char path[] = "/proc/self/clear_refs";
    const int file = open(path, O_WRONLY);
    if (file < 0 || write(file, "5", 1) != 1)
        err(1, "%s", path);
    close(file);
}

void write_figure(const char *name, uint64_t value)
{
    static FILE *file;
    const char *const path = getenv("BENCH_FIGURES");
    if (!file)
        file = path ? fopen(path, "w") : stderr;
    if (!file || fprintf(file, "%s %" PRIu64 "\n", name, value) < 0 || fflush(file) != 0)
        err(1, "%s", path ? path : "stderr");
}

void write_pause_figures(void)
{
#ifdef BENCH_HOTHEAP
    const hh_stats stats = heap_statistics();
    write_figure("pause_p99_ns", stats.pause_p99_ns);
    write_figure("pause_max_ns", stats.pause_max_ns);
#endif
}
