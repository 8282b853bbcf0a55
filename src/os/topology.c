#include "os/topology.h"

#include "os/whole_file.h"

#include <dlfcn.h>
#include <limits.h>
#include <numa.h>
#include <string.h>

/* Linking it would have its constructor read /proc and /sys at the start of every process. */
struct libnuma {
    __typeof__(numa_max_node) *max_node;
    __typeof__(numa_bitmask_isbitset) *has;
    __typeof__(numa_bitmask_weight) *count;
    __typeof__(numa_allocate_cpumask) *new_processor_set;
    __typeof__(numa_bitmask_free) *free_set;
    __typeof__(numa_node_to_cpus) *processors_of;
    __typeof__(numa_distance) *distance;
    struct bitmask **present;
    struct bitmask **allowed; /* by the cpuset */
};

bool topology_has_several_nodes(void)
{
    static const char *const path = "/sys/devices/system/node/has_memory";
    static char list[64 * KIB + 1]; /* sysfs gives each file the size of a page */
    size_t length = 0;
    read_whole_file(path, (struct buffer){list, sizeof list - 1}, &length);
    return strpbrk(list, ",-") != NULL;
}

static bool open_library(struct libnuma *numa)
{
    void *const handle = dlopen("libnuma.so.1", RTLD_NOW | RTLD_LOCAL);
    if (handle && (numa->max_node = dlsym(handle, "numa_max_node")) &&
        (numa->has = dlsym(handle, "numa_bitmask_isbitset")) &&
        (numa->count = dlsym(handle, "numa_bitmask_weight")) &&
        (numa->new_processor_set = dlsym(handle, "numa_allocate_cpumask")) &&
        (numa->free_set = dlsym(handle, "numa_bitmask_free")) &&
        (numa->processors_of = dlsym(handle, "numa_node_to_cpus")) &&
        (numa->distance = dlsym(handle, "numa_distance")) &&
        (numa->present = dlsym(handle, "numa_nodes_ptr")) &&
        (numa->allowed = dlsym(handle, "numa_all_nodes_ptr")))
        return true;
    dlerror(); /* the program must not find our error there */
    return false;
}

/* A program that links libnuma has copies of these two, and the library then fills in those. */
static struct bitmask *shared_set(const char *name, struct bitmask *const *own)
{
    struct bitmask *const *const copy = *own ? own : dlsym(RTLD_DEFAULT, name);
    dlerror();
    return copy ? *copy : NULL;
}

struct survey {
    struct libnuma numa;
    const struct bitmask *present;
    const struct bitmask *allowed;
    struct bitmask *processors;
    int id_count;
};

/* Leaves the node's processors in the survey. libnuma would print a warning for a missing node. */
static bool has_processors(const struct survey *survey, int id)
{
    return survey->numa.has(survey->present, (unsigned)id) &&
           survey->numa.processors_of(id, survey->processors) == 0 &&
           survey->numa.count(survey->processors) > 0;
}

static void add_nodes(struct topology *topology, const struct survey *survey, bool are_homes)
{
    for (int id = 0; id < survey->id_count && topology->count < MAX_NODES; id++)
        if (survey->numa.has(survey->allowed, (unsigned)id) &&
            has_processors(survey, id) == are_homes)
            topology->ids[topology->count++] = id;
}

static uint8_t nearest_home(const struct topology *topology, const struct survey *survey, int id)
{
    uint8_t nearest = 0;
    int least = INT_MAX;
    for (size_t home = 0; home < topology->homes; home++) {
        const int other = topology->ids[home];
        const int distance = other == id ? -1 : survey->numa.distance(id, other);
        if (distance < least) {
            least = distance;
            nearest = (uint8_t)home;
        }
    }
    return nearest;
}

static void assign_homes(struct topology *topology, const struct survey *survey)
{
    for (int id = 0; id < survey->id_count; id++) {
        if (!has_processors(survey, id))
            continue;
        topology->home_of_id[id] = nearest_home(topology, survey, id);
        for (unsigned processor = 0; processor < CPU_SETSIZE; processor++)
            if (survey->numa.has(survey->processors, processor))
                topology->home_of_processor[processor] = topology->home_of_id[id];
    }
}

bool topology_read(struct topology *topology)
{
    struct survey survey;
    if (!open_library(&survey.numa) ||
        !(survey.present = shared_set("numa_nodes_ptr", survey.numa.present)) ||
        !(survey.allowed = shared_set("numa_all_nodes_ptr", survey.numa.allowed)))
        return false;
    survey.id_count = (int)min_size((size_t)survey.numa.max_node() + 1, NODE_ID_LIMIT);
    survey.processors = survey.numa.new_processor_set();
    add_nodes(topology, &survey, true);
    topology->homes = topology->count;
    add_nodes(topology, &survey, false);
    assign_homes(topology, &survey);
    survey.numa.free_set(survey.processors);
    return topology->homes > 0;
}
