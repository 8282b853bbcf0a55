/* hotheap doctor: tries what the library needs of this machine, and tells how to get the rest. */
#include "commands.h"

#include "base/macros.h"
#include "doctor/trial.h"
#include "doctor/trials.h"
#include "support/flags.h"
#include "support/terminal.h"

#include <stdlib.h>

static const struct check {
    const char *heading; /* of a new group */
    const char *name;
    void (*trial)(void);
    bool is_essential; /* to a run with no options */
} checks[] = {
    {"Runtime", "library", try_library, true},
    {NULL, "call stacks", try_unwinder, true},
    {NULL, "background thread", try_thread, true},
    {NULL, "hotheap top", try_top, false},
    {NULL, "managed heap", try_pauses, false},
    {NULL, "leak search", try_leak_search, false},
    {"Sensors", "sensor=accessed", try_accessed_bits, true},
    {NULL, "sensor=mprotect", try_guard, false},
    {"Tiers", "huge pages", try_huge_pages, false},
    {NULL, "swap", try_swap, false},
    {NULL, "zram", try_zram, false},
    {NULL, "memory-only node", try_memory_only_node, false},
    {"NUMA", "placement", try_nodes, false},
    {NULL, "get_mempolicy", try_get_mempolicy, false},
    {NULL, "mbind", try_mbind, false},
    {NULL, "move_pages", try_move_pages, false},
    {NULL, "sched_setaffinity", try_affinity, false},
};

void print_doctor_help(void)
{
    puts(
        "Usage: hotheap doctor\n"
        "Tries the sensors, memory tiers and NUMA calls, and tells how to enable those that fail.\n"
        "Run it where the program will run. It changes nothing. It exits with 1 if a run with no\n"
        "options would lack call stacks or verdicts.\n\n"
        "  -h, --help  show this");
}

static bool perform(const struct check *check)
{
    if (check->heading)
        printf("%s%s\n", check == checks ? "" : "\n", check->heading);
    const struct finding finding = trial_run(check->trial);
    print_line(stdout, "  %-3s  %-17s  %s", finding.works ? "yes" : "no", check->name,
               finding.detail);
    if (finding.remedy[0])
        print_line(stdout, "%26sto enable: %s", "", finding.remedy);
    return finding.works;
}

int doctor_command(char **words)
{
    if (*words && is_flag(*words) && flag_is(flag_from(*words), "help", "h")) {
        print_doctor_help();
        return EXIT_SUCCESS;
    }
    if (*words) {
        say("doctor takes no arguments, but got '%s'", *words);
        return EXIT_USAGE;
    }
    bool is_healthy = true;
    for (size_t i = 0; i < COUNT_OF(checks); i++)
        is_healthy &= perform(&checks[i]) || !checks[i].is_essential;
    return is_healthy ? EXIT_SUCCESS : EXIT_FAILURE;
}
