#include "runtime/requests.h"

#include "base/mailbox.h"
#include "os/process.h"
#include "os/unnamed_file.h"
#include "report/report.h"

#include <errno.h>
#include <string.h>

#define LOOK_INTERVAL milliseconds(90) /* a busy collector wakes far more often */
#define ANSWER_LIFETIME milliseconds(3000)

static THREAD_LOCAL struct {
    int file;
    struct mailbox contents;
    struct moment next_look; /* zero before the first */
    struct moment answered_at;
} own;

static void publish(void)
{
    unnamed_file_write(own.file, 0, &own.contents, sizeof own.contents);
}

/* A reader that opens a descriptor and then still finds it named here has the right file. */
static void replace_answer(int answer)
{
    const int old = own.contents.answer;
    own.contents.answer = answer;
    own.contents.finished = own.contents.begun;
    publish();
    if (old >= 0)
        unnamed_file_close(old);
}

struct draft {
    int file;
    size_t size;
    int error;
};

static void append(void *context, const char *bytes, size_t count)
{
    struct draft *const draft = context;
    if (!draft->error)
        draft->error = unnamed_file_write(draft->file, draft->size, bytes, count);
    draft->size += count;
}

static int make_answer(struct duration background_cpu)
{
    struct draft draft = {.file = unnamed_file_create()};
    if (draft.file < 0)
        return draft.file;
    report_stream((struct json_sink){append, &draft}, background_cpu);
    if (!draft.error)
        return draft.file;
    unnamed_file_close(draft.file);
    return -draft.error;
}

/* Mends a mailbox that a reader has spoilt, or that there was no room for. */
static bool is_asked(void)
{
    struct mailbox seen;
    if (unnamed_file_read(own.file, &seen, sizeof seen) == 0 &&
        memcmp(&seen, &own.contents, offsetof(struct mailbox, is_asked)) == 0)
        return seen.is_asked;
    publish();
    return false;
}

void requests_serve(struct duration background_cpu)
{
    if (!own.next_look.ns) {
        own.file = unnamed_file_create();
        own.contents = (struct mailbox){MAILBOX_MAGIC, .answer = -ESTALE};
    }
    const struct moment now = clock_now();
    if (!has_come(own.next_look, now))
        return;
    own.next_look = moment_after(now, LOOK_INTERVAL);

    if (own.file >= 0 && is_asked()) {
        own.contents.begun++;
        publish();
        replace_answer(make_answer(background_cpu));
        own.answered_at = clock_now();
        own.next_look = moment_after(own.answered_at, LOOK_INTERVAL);
    } else if (own.contents.answer >= 0 &&
               has_come(moment_after(own.answered_at, ANSWER_LIFETIME), now)) {
        replace_answer(-ESTALE);
    }
}
