/* Decides which calls fail, by SOAK_FAULTS="SEED ODDS IS_LASTING FOLDER".
 *
 * A path is a site together with its callers, up to the first one outside src/os, since most of the
 * runtime reaches mmap through the same line. One path in ODDS fails in a run: once, in a burst, at
 * random, or for good. FOLDER/faults.log gets a line when a path is first taken and first fails.
 *
 * With SOAK_AIM="CALLER CALLER ", just the paths through those fail: in every other call, or all.
 */
#include "soak/faults/hook.h"

#include "base/text.h"
#include "stress/random.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>

#define UNFAILING(...) SYSCALL_PADDED(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0)

enum {
    MOST_CALLERS = 6,
    MOST_PATHS = 4096,
    LARGEST_FRAME = 64 * 1024,
};

/* The linker defines these. The code of src/os has a section to itself, and frame pointers. */
extern const char library_start[] __asm__("__ehdr_start");
extern const char os_start[] __asm__("__start_os_text");
extern const char os_end[] __asm__("__stop_os_text");

struct plan {
    uint64_t seed;
    uint64_t odds;
    bool is_lasting;
    const char *folder;
};

struct path {
    const char *site;
    size_t callers[MOST_CALLERS]; /* offsets in the library, up to a 0 */
};

static struct history {
    _Atomic uint64_t key;
    _Atomic uint64_t calls;
    _Atomic bool has_failed;
} histories[MOST_PATHS];

static uint64_t take_number(const char **text)
{
    uint64_t number = 0;
    for (; **text != ' '; ++*text)
        number = number * 10 + (uint64_t)(**text - '0');
    ++*text;
    return number;
}

static struct plan read_plan(const char *text)
{
    struct plan plan;
    plan.seed = take_number(&text);
    plan.odds = max_size(take_number(&text), 1);
    plan.is_lasting = take_number(&text);
    plan.folder = text;
    return plan;
}

static struct path path_from(const char *site, const void *const *frame)
{
    struct path path = {.site = site};
    for (size_t i = 0; i < MOST_CALLERS; i++) {
        const char *const caller = frame[1];
        const void *const *const outer = frame[0];
        if (caller < library_start || caller >= os_end)
            break;
        path.callers[i] = (size_t)(caller - library_start);
        if (caller < os_start || (uintptr_t)outer - (uintptr_t)frame > LARGEST_FRAME)
            break;
        frame = outer;
    }
    return path;
}

static uint64_t key_of(const struct path *path)
{
    uint64_t key = 0;
    for (size_t i = 0; i < MOST_CALLERS; i++)
        key = random_next(&(struct random){key + path->callers[i]});
    return key;
}

static struct history *history_of(uint64_t key)
{
    for (uint64_t i = key;; i++) {
        struct history *const history = &histories[i % MOST_PATHS];
        uint64_t found = 0;
        if (atomic_compare_exchange_strong(&history->key, &found, key) || found == key)
            return history;
    }
}

/* The file is opened each time: threads have descriptor tables of their own. */
static void log_path(const struct plan *plan, const struct path *path, int error)
{
    char buffer[512];
    struct text text = text_in(buffer, sizeof buffer);
    text_add(&text, plan->folder);
    text_add(&text, "/faults.log");
    const long file = UNFAILING(openat, AT_FDCWD, buffer, O_WRONLY | O_CREAT | O_APPEND, 0600);

    text = text_in(buffer, sizeof buffer);
    text_add_decimal(&text, (uint64_t)error);
    text_add_char(&text, ' ');
    text_add(&text, path->site);
    for (size_t i = 0; i < MOST_CALLERS && path->callers[i]; i++) {
        text_add_char(&text, ' ');
        text_add_decimal(&text, path->callers[i]);
    }
    text_add_char(&text, '\n');
    UNFAILING(write, file, buffer, text.length);
    UNFAILING(close, file);
}

static bool is_aimed_at(const struct path *path, const char *callers)
{
    while (*callers) {
        const uint64_t caller = take_number(&callers);
        for (size_t i = 0; i < MOST_CALLERS; i++)
            if (path->callers[i] == caller)
                return true;
    }
    return false;
}

static bool is_to_fail(const struct plan *plan, struct random *random, uint64_t call)
{
    const uint64_t first = random_below(random, 1 << random_below(random, 4) * 2);
    if (random_below(random, plan->odds) != 0 || call < first)
        return false;
    switch (plan->is_lasting ? 3 : random_below(random, 3)) {
    case 0:
        return call == first;
    case 1:
        return call <= first + random_below(random, 20);
    case 2:
        return random_below(&(struct random){random->state + call}, 4) == 0;
    default:
        return true;
    }
}

static int plausible_error(long number, struct random *random)
{
    const bool heads = random_below(random, 2);
    switch (number) {
    case SYS_pthread_create:
    case SYS_clone:
        return EAGAIN;
    case SYS_madvise:
        return heads ? EAGAIN : ENOMEM;
    case SYS_mbind:
    case SYS_move_pages:
        return heads ? EPERM : ENOMEM;
    case SYS_openat:
    case SYS_memfd_create:
    case SYS_pipe2:
        return heads ? EMFILE : ENOMEM;
    case SYS_write:
    case SYS_pwrite64:
    case SYS_renameat:
        return heads ? ENOSPC : EIO;
    default:
        return ENOMEM;
    }
}

int fault_for(long number, const char *site)
{
    const char *const text = getenv("SOAK_FAULTS");
    if (!text)
        return 0;
    const struct plan plan = read_plan(text);
    const struct path path = path_from(site, __builtin_frame_address(0));
    struct history *const history = history_of(key_of(&path));
    const uint64_t call = history->calls++;
    if (call == 0)
        log_path(&plan, &path, 0);

    struct random random = {plan.seed ^ history->key};
    const int error = plausible_error(number, &random);
    const char *const aim = getenv("SOAK_AIM");
    if (aim ? !is_aimed_at(&path, aim) || (call % 2 && !plan.is_lasting)
            : !is_to_fail(&plan, &random, call))
        return 0;
    if (!atomic_exchange(&history->has_failed, true))
        log_path(&plan, &path, error);
    return error;
}

/* A snapshot starts its threads with this. The linker puts the second in the place of the first. */
int real_clone(int (*body)(void *), void *stack, int flags, void *data) __asm__("__real___clone");
int faulty_clone(int (*body)(void *), void *stack, int flags, void *data) __asm__("__wrap___clone");

int faulty_clone(int (*body)(void *), void *stack, int flags, void *data)
{
    return FAULT(clone) ? -1 : real_clone(body, stack, flags, data);
}
