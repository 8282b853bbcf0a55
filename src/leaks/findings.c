#include "leaks/findings.h"

#include "os/process.h"

#include <string.h>

struct findings findings;

static struct moment first_at;

void findings_add_pause(struct duration length)
{
    findings.total_pause.ns += length.ns;
    if (length.ns > findings.longest_pause.ns)
        findings.longest_pause = length;
}

static void update_site(struct site_findings *site, struct leak_figures figures)
{
    const struct duration age = time_between(first_at, findings.latest_at);
    site->latest = figures;
    site->reclaimed_bytes += figures.doomed_bytes;
    site->trend = trend_after(site->trend, figures.reachable_bytes, age);
    site->is_growing = keeps_growing(site->trend, age);
    site->link_count = 0;
}

static void group_links(const struct leak_link *links, size_t count)
{
    for (size_t i = 0; i < count; i++)
        findings.sites[links[i].site.index].link_count++;
    size_t end = 0;
    for (size_t i = 0; i < findings.latest.site_count; i++) {
        end += findings.sites[i].link_count;
        findings.sites[i].first_link = (uint16_t)end;
    }
    for (size_t i = 0; i < count; i++)
        findings.links[--findings.sites[links[i].site.index].first_link] = links[i];
}

void findings_add(const struct answer *answer)
{
    findings.latest_at = clock_now();
    if (findings.collections == 0)
        first_at = findings.latest_at;
    findings.latest = answer->summary;
    for (size_t i = 0; i < answer->summary.site_count; i++)
        update_site(&findings.sites[i], answer->sites[i]);
    group_links(answer->links, answer->summary.link_count);
    findings.collections++;
}

void findings_reset_in_child(void)
{
    memset(findings.sites, 0, findings.latest.site_count * sizeof *findings.sites);
    memset(&findings, 0, offsetof(struct findings, sites));
}
