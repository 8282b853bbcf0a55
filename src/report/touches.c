#include "report/touches.h"

#include "profile/profile.h"
#include "profile/touches.h"
#include "report/frames.h"
#include "report/numa.h"
#include "sense/verdicts.h"

/* Not on the stack, which at exit may be a signal handler's. */
static struct touches sum;

void site_groups_add(struct site_groups *groups, struct group_id group, size_t bytes)
{
    if (is_shared((struct pool_id){group.index}))
        return;
    for (size_t i = 0; i < COUNT_OF(groups->all); i++) {
        if (groups->all[i].bytes <= 0 || groups->all[i].group.index == group.index) {
            groups->all[i].group = group;
            groups->all[i].bytes += (float)bytes;
            return;
        }
    }
}

static float bytes_in(const struct site_groups *groups)
{
    float bytes = 0;
    for (size_t i = 0; i < COUNT_OF(groups->all); i++)
        bytes += groups->all[i].bytes;
    return bytes;
}

/* A site has been idle for as long as all of its groups have. */
static void write_idle_time(struct json_writer *json, const struct site_groups *groups,
                            struct moment now)
{
    struct moment since = {0};
    for (size_t i = 0; i < COUNT_OF(groups->all) && groups->all[i].bytes > 0; i++) {
        const struct verdict *const verdict = verdict_of(groups->all[i].group);
        const struct moment own = verdict->idle_since.ns ? verdict->idle_since : now;
        if (verdict->estimate.pages > 0 && has_come(since, own))
            since = earlier(own, now);
    }
    json_seconds_if(json, "idle_seconds", since.ns != 0, time_between(since, now));
}

static void add_touchers(struct touchers *to, const struct touchers *from)
{
    for (const struct toucher *one = from->all; one < from->all + TOUCHER_LIMIT; one++)
        if (one->reads + one->writes > 0)
            touchers_add(to, *one);
}

/* Returns whether any of the groups has been watched. */
static bool add_up(const struct site_groups *groups)
{
    bool is_watched = false;
    sum = (struct touches){0};
    for (size_t i = 0; i < COUNT_OF(groups->all) && groups->all[i].bytes > 0; i++) {
        const struct touches *const touches = touches_of(groups->all[i].group);
        if (!touches)
            continue;
        is_watched = true;
        sum.reads += touches->reads;
        sum.writes += touches->writes;
        add_touchers(&sum.code, &touches->code);
        add_touchers(&sum.threads, &touches->threads);
        sum.utilisation.share += touches->utilisation.share * touches->utilisation.pages;
        sum.utilisation.pages += touches->utilisation.pages;
        sum.remoteness.samples += touches->remoteness.samples;
        sum.remoteness.remote += touches->remoteness.remote;
    }
    return is_watched;
}

/* Removes the most frequent. It has no faults once there are none left. */
static struct toucher take_first(struct touchers *touchers)
{
    struct toucher *first = touchers->all;
    for (struct toucher *one = touchers->all; one < touchers->all + TOUCHER_LIMIT; one++)
        if (one->reads + one->writes > first->reads + first->writes)
            first = one;
    const struct toucher taken = *first;
    *first = (struct toucher){0};
    return taken;
}

/* A frame is a return address, which names the instruction before it. */
static void write_instruction(struct json_writer *json, struct toucher code)
{
    json_open_list(json, "frames");
    write_frame(json, code.place == NO_MODULE ? NULL : module_at(code.place), code.name + 1);
    json_close_list(json);
}

static void write_thread(struct json_writer *json, struct toucher thread)
{
    json_number(json, "id", thread.name);
    json_number(json, "node", thread.place);
}

static void write_touchers(struct json_writer *json, const char *key, struct touchers *touchers,
                           void (*write_name)(struct json_writer *, struct toucher))
{
    json_open_list(json, key);
    for (struct toucher one = take_first(touchers); one.reads + one.writes > 0;
         one = take_first(touchers)) {
        json_open_object(json, NULL);
        write_name(json, one);
        json_number(json, "reads", one.reads);
        json_number(json, "writes", one.writes);
        json_close_object(json);
    }
    json_close_list(json);
}

void write_site_use(struct json_writer *json, const struct site_groups *now,
                    const struct site_groups *at_peak, struct moment time)
{
    write_idle_time(json, now, time);
    const bool is_watched =
        add_up(at_peak && bytes_in(now) < bytes_in(at_peak) / 2 ? at_peak : now);
    if (sum.utilisation.pages > 0)
        json_fraction(json, "page_utilisation", sum.utilisation.share / sum.utilisation.pages);
    else
        json_null(json, "page_utilisation");
    write_remote(json, sum.remoteness);
    if (!is_watched) {
        json_null(json, "touches");
        return;
    }
    json_open_object(json, "touches");
    json_number(json, "reads", sum.reads);
    json_number(json, "writes", sum.writes);
    write_touchers(json, "code", &sum.code, write_instruction);
    write_touchers(json, "threads", &sum.threads, write_thread);
    json_close_object(json);
}

void write_sensor_kind(struct json_writer *json, enum sensor_choice chosen)
{
    const struct profile_statistics profile = profile_statistics();
    const bool protects = chosen == SENSOR_MPROTECT && !profile.has_fallen_back;
    const bool any_has_ended = profile.watched.ns > 0;
    json_string(json, "name", chosen == SENSOR_OFF ? "off" : protects ? "mprotect" : "accessed");
    json_number_if(json, "faults", profile.watches > 0, profile.faults);
    json_number(json, "watches", profile.watches);
    json_seconds_if(json, "watched_seconds", any_has_ended, profile.watched);
    json_seconds_if(json, "watch_cost_seconds", any_has_ended, profile.cost);
}
