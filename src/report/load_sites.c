#include "report/load_sites.h"

#include "base/fatal.h"
#include "managed/site_sampler.h"
#include "report/frames.h"

#include <errno.h>

void write_load_sites(struct json_writer *json)
{
    static const char *const sources[] = {"online", "off", "profile"};
    json_open_object(json, "load_site_classes");
    json_string(json, "source", sources[load_sites_source()]);
    for (enum site_class class = 0; class < SITE_CLASS_COUNT; class ++)
        json_number(json, site_class_name(class), count_load_sites(class));
    json_close_object(json);

    json_open_list(json, "load_sites");
    for (const struct load_site *site = NULL; (site = next_load_site(site));) {
        const struct call_id call = site->call;
        json_open_object(json, NULL);
        write_frames(json, &call, 1);
        json_string(json, "class", site_class_name(site->class));
        json_number(json, "loaded_bytes", site->loaded_bytes);
        json_number(json, "samples", site->sampled_objects);
        json_close_object(json);
    }
    json_close_list(json);
}

/* Nothing would tell a later run that code with no build id has changed, so that is left out. */
static int write_profile(const char *path)
{
    static struct load_profile profile;
    static struct atomic_file file;
    profile.program = place_of_program();
    profile.count = 0;
    for (const struct load_site *site = NULL; (site = next_load_site(site));) {
        const struct profile_entry entry = {place_of(site->call), site->class};
        if (entry.class != SITE_UNJUDGED && entry.place.build_id[0])
            profile.entries[profile.count++] = entry;
    }
    atomic_file_open(&file, path);
    profile_write(&profile, &file);
    return atomic_file_commit(&file);
}

static void complain_of_failure(const char *path, int error)
{
    char buffer[200];
    struct text line = text_in(buffer, sizeof buffer);
    text_add(&line, "cannot record load sites in ");
    text_add_quoted(&line, slice_of(path));
    text_add(&line, ": ");
    text_add(&line, error == EEXIST ? "it is not a regular file" : strerrordesc_np(error));
    complain(buffer);
}

/* Only the exit complains: the collector's thread has no standard error. */
void record_load_sites(const struct identity *identity, bool is_exit)
{
    static size_t changes_recorded;
    static pid_t exited;
    static char path[PATH_MAX];
    if (exited == identity->id || (!is_exit && changes_recorded == sampler_changes()))
        return;
    changes_recorded = sampler_changes();
    exited = is_exit ? identity->id : 0;

    struct text text = text_in(path, sizeof path);
    text_add_report_path(&text, settings.record_load_sites, identity);
    const int error = text.cut ? ENAMETOOLONG : write_profile(path);
    if (error && is_exit)
        complain_of_failure(settings.record_load_sites, error);
}
