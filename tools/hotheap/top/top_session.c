#include "top/top_session.h"

#include "base/macros.h"
#include "render/render.h"
#include "support/memory.h"
#include "support/output.h"
#include "support/terminal.h"
#include "top/screen.h"
#include "top/top_view.h"

#include <stdlib.h>
#include <time.h>

#define MESSAGE_TIME milliseconds(5000)

enum {
    IDLE_MILLISECONDS = 100
};

struct session {
    struct peer *peer;
    struct top_view view;
    struct duration interval;
    struct moment next_request;
    struct moment status_until;
    bool is_asking;
    bool wants_saving;
};

bool top_save(const json_t *report, const char *path)
{
    struct output output;
    if (!output_open(&output, path, (char *[]){NULL}))
        return false;
    render_json(output.stream, report);
    return output_close(&output, true);
}

static void save_under_new_name(const struct session *session)
{
    char moment[32];
    strftime(moment, sizeof moment, "%Y%m%d-%H%M%S", localtime(&(time_t){time(NULL)}));
    char *const path = formatted("hotheap-%d-%s.json", session->peer->id, moment);
    if (top_save(session->view.report, path))
        say("saved %s", path);
    free(path);
}

static void set_status(struct session *session, char *status, struct duration length)
{
    free(session->view.status);
    session->view.status = status;
    session->status_until = moment_after(time_now(), length);
}

static void show_report(struct top_view *view, json_t *report)
{
    json_decref(view->report);
    view->report = report;
    top_table_update(&view->table, report);
}

/* Returns whether there is news. If the process has nothing newer, its last report is saved. */
static bool poll_process(struct session *session)
{
    const struct moment now = time_now();
    if (!session->is_asking) {
        if (!session->wants_saving &&
            (session->view.is_paused || !has_come(session->next_request, now)))
            return false;
        session->next_request = moment_after(now, session->interval);
    }
    json_t *report;
    const enum reply reply = peer_poll(session->peer, &report);
    session->is_asking = reply == REPLY_PENDING;
    if (session->is_asking)
        return false;

    if (reply == REPLY_READY && session->view.is_paused && !session->wants_saving)
        json_decref(report);
    else if (reply == REPLY_READY)
        show_report(&session->view, report);
    if (has_come(session->status_until, now))
        set_status(session,
                   reply == REPLY_READY
                       ? NULL
                       : formatted("q quit   s save   process %s", session->peer->problem),
                   milliseconds(0));
    if (session->wants_saving)
        save_under_new_name(session);
    session->wants_saving = false;
    return true;
}

static void sort(struct top_view *view, enum order order)
{
    top_table_sort(&view->table, order);
    view->first_row = 0;
}

static void obey(struct session *session, int key)
{
    struct top_view *const view = &session->view;
    if (key != KEY_REDRAW)
        set_status(session, NULL, milliseconds(0));
    if (key == 'l' || key == 'h' || key == 'c' || key == 'g')
        sort(view, key == 'l' ? BY_LIVE : key == 'h' ? BY_HOT : key == 'c' ? BY_COLD : BY_GROWTH);
    else if (key == KEY_UP || key == KEY_PAGE_UP)
        view->first_row = excess(view->first_row, key == KEY_UP ? 1 : view->page_rows);
    else if (key == KEY_DOWN || key == KEY_PAGE_DOWN)
        view->first_row += key == KEY_DOWN ? 1 : view->page_rows;
    else if (key == ' ')
        view->is_paused = !view->is_paused;
    else if (key == 's')
        session->wants_saving = true;
}

static void run_session(struct session *session)
{
    for (int key = KEY_REDRAW; key != 'q' && key != KEY_HANGUP;
         key = screen_read_key(session->is_asking ? POLL_MILLISECONDS : IDLE_MILLISECONDS)) {
        if (key != KEY_NONE)
            obey(session, key);
        const bool has_news = poll_process(session);
        char *const message = screen_take_message();
        if (message)
            set_status(session, message, MESSAGE_TIME);
        if (key != KEY_NONE || has_news || message)
            top_draw(&session->view);
    }
}

bool top_watch(struct peer *peer, json_t *first, struct duration interval)
{
    struct session session = {
        .peer = peer,
        .view.id = peer->id,
        .interval = interval,
        .next_request = moment_after(time_now(), interval),
    };
    show_report(&session.view, first);
    const bool has_screen = screen_open();
    if (has_screen)
        run_session(&session);
    screen_close();
    top_table_free(&session.view.table);
    json_decref(session.view.report);
    free(session.view.status);
    return has_screen;
}
