#include "top/peer.h"

#include "base/mailbox.h"
#include "document/report.h"
#include "support/memory.h"
#include "support/terminal.h"
#include "symbols/resolve.h"
#include "top/process_facts.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* The thread steps aside for some system calls, a new one takes a moment to make its mailbox, and a
 * traced process stops all the time. */
#define GRACE milliseconds(2000)

struct moment time_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (struct moment){now.tv_sec * 1000000000 + now.tv_nsec};
}

bool peer_open(struct peer *peer, pid_t id, const char *debug_folder)
{
    char path[24];
    snprintf(path, sizeof path, "/proc/%d", id);
    *peer = (struct peer){id, open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC), .mailbox = -1};
    if (peer->folder >= 0) {
        snprintf(peer->root, sizeof peer->root, "%s/root", path);
        peer->resolver = resolver_new(debug_folder, peer->root);
    } else if (errno != ENOENT) {
        say("cannot read %s: %s", path, strerror(errno));
    } else if (access("/proc/self", F_OK) != 0) {
        say("cannot look for process %d: /proc is not mounted", id);
    } else {
        say("there is no process %d", id);
    }
    return peer->folder >= 0;
}

static void drop_mailbox(struct peer *peer)
{
    if (peer->mailbox >= 0)
        close(peer->mailbox);
    peer->mailbox = -1;
    peer->awaited = 0;
}

void peer_close(struct peer *peer)
{
    drop_mailbox(peer);
    close(peer->folder);
    resolver_free(peer->resolver);
    free(peer->problem);
}

struct own_path {
    char text[32];
};

static struct own_path path_of(int descriptor)
{
    struct own_path path;
    snprintf(path.text, sizeof path.text, "/proc/self/fd/%d", descriptor);
    return path;
}

/* The process chooses what its descriptors lead to, and we may be root: so this opens nothing but a
 * plain file with no name, and looks before it does. */
static int open_unnamed(const struct peer *peer, const char *path, int mode)
{
    const int handle = openat(peer->folder, path, O_PATH | O_CLOEXEC);
    if (handle < 0)
        return -1;
    struct stat status;
    const bool is_fit = fstat(handle, &status) == 0 && S_ISREG(status.st_mode) && !status.st_nlink;
    const int file = is_fit ? open(path_of(handle).text, mode | O_NONBLOCK | O_CLOEXEC) : -1;
    close(handle);
    return file;
}

static bool read_mailbox(int file, struct mailbox *mailbox)
{
    return pread(file, mailbox, sizeof *mailbox, 0) == sizeof *mailbox &&
           memcmp(mailbox->magic, MAILBOX_MAGIC, sizeof mailbox->magic) == 0;
}

static bool take_if_mailbox(const char *path, void *context)
{
    struct peer *const peer = context;
    const int file = open_unnamed(peer, path, O_RDONLY);
    if (file < 0)
        return false;
    if (read_mailbox(file, &(struct mailbox){0}))
        peer->mailbox = open(path_of(file).text, O_RDWR | O_CLOEXEC);
    close(file);
    snprintf(peer->mailbox_path, sizeof peer->mailbox_path, "%s", path);
    return peer->mailbox >= 0;
}

static bool search_thread(const char *task, void *context)
{
    const struct peer *const peer = context;
    char *const descriptors = formatted("%s/fd", task);
    const bool is_found = has_our_name(peer->folder, task) &&
                          find_entry(peer->folder, descriptors, take_if_mailbox, context);
    free(descriptors);
    return is_found;
}

/* Our descriptor keeps a mailbox in being after its thread has gone. */
static bool find_mailbox(struct peer *peer)
{
    struct stat ours;
    struct stat theirs;
    if (peer->mailbox >= 0 && fstat(peer->mailbox, &ours) == 0 &&
        fstatat(peer->folder, peer->mailbox_path, &theirs, 0) == 0 &&
        ours.st_dev == theirs.st_dev && ours.st_ino == theirs.st_ino)
        return true;
    drop_mailbox(peer);
    return find_entry(peer->folder, "task", search_thread, peer);
}

static enum reply fail(struct peer *peer, char *problem)
{
    free(peer->problem);
    peer->problem = problem;
    return REPLY_FAILED;
}

static enum reply bear_silence(struct peer *peer)
{
    if (!peer->silent_since.ns)
        peer->silent_since = time_now();
    if (!has_come(moment_after(peer->silent_since, GRACE), time_now()) &&
        may_get_thread(peer->folder))
        return REPLY_PENDING;
    return fail(peer, cause_of_silence(peer->folder));
}

/* Returns -1 if the answer has been replaced meanwhile. */
static int open_answer(const struct peer *peer, const struct mailbox *seen)
{
    const int folder_length = (int)(strrchr(peer->mailbox_path, '/') - peer->mailbox_path);
    char *const path = formatted("%.*s/%d", folder_length, peer->mailbox_path, seen->answer);
    const int file = open_unnamed(peer, path, O_RDONLY);
    free(path);
    struct mailbox now;
    if (file < 0 || (read_mailbox(peer->mailbox, &now) && now.finished == seen->finished &&
                     now.answer == seen->answer))
        return file;
    close(file);
    return -1;
}

/* A process knows itself by its id in its own namespace, which /proc lists last. */
static enum reply take_answer(struct peer *peer, int file, json_t **report)
{
    peer->awaited = 0;
    *report = report_load(path_of(file).text);
    close(file);
    if (!*report)
        return fail(peer, copy_of("sent a report that cannot be read"));
    const long own_id = proc_number(peer->folder, "status", "NStgid:");
    if (own_id > 0 && number_at(json_object_get(*report, "process"), "pid") != (double)own_id) {
        json_decref(*report);
        return fail(peer, copy_of("sent the report of another process"));
    }
    resolver_apply(peer->resolver, *report);
    peer->silent_since = (struct moment){0};
    return REPLY_READY;
}

static bool ask(const struct peer *peer)
{
    const uint32_t yes = 1;
    return pwrite(peer->mailbox, &yes, sizeof yes, offsetof(struct mailbox, is_asked)) > 0;
}

enum reply peer_poll(struct peer *peer, json_t **report)
{
    struct mailbox seen;
    if (!find_mailbox(peer) || !read_mailbox(peer->mailbox, &seen))
        return bear_silence(peer);

    /* The count goes back when the thread mends a mailbox that someone has spoilt. */
    if (!peer->awaited || peer->awaited > seen.begun + 1 ||
        (seen.finished >= peer->awaited && seen.answer == -ESTALE))
        peer->awaited = seen.begun + 1;
    if (seen.finished >= peer->awaited) {
        if (seen.answer < 0) {
            peer->awaited = 0;
            return fail(peer, formatted("cannot write a report: %s", strerror(-seen.answer)));
        }
        const int file = open_answer(peer, &seen);
        return file < 0 ? REPLY_PENDING : take_answer(peer, file, report);
    }
    if (seen.begun < peer->awaited && !seen.is_asked && !ask(peer))
        return fail(peer, formatted("cannot be asked: %s", strerror(errno)));
    if (is_stopped(peer->folder))
        return bear_silence(peer);
    peer->silent_since = (struct moment){0};
    return REPLY_PENDING;
}
