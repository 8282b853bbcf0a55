/* How `hotheap top` asks a process for a report.
 *
 * Each thread of ours keeps this in a file with no name, in its own descriptor table, and reads it
 * when it is awake anyway. A reader opens it as /proc/PID/task/TID/fd/N, so the kernel decides who
 * may, whatever namespaces lie between them. Each answer is another such file, which never changes.
 * The thread waits for no reader and believes nothing that one writes. */
#pragma once

#include <stdint.h>

#define MAILBOX_MAGIC "hotheap inbox 1"

struct mailbox {
    char magic[sizeof MAILBOX_MAGIC];
    uint64_t begun; /* counts answers */
    uint64_t finished;
    int32_t answer;    /* the latest one's descriptor, or minus an errno; ESTALE once it has gone */
    uint32_t is_asked; /* the one field that readers write. The thread may clear it at any time */
};
