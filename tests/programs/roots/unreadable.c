/* Roots on either side of memory that cannot be read. */
#include "prey.h"

#define GUARD_INSTALL 102 /* advice since Linux 6.13 */

/* The hole starts one page in. */
static void check_around_hole(char *pages, size_t hole_bytes)
{
    check_is_root(pages + PAGE - sizeof(void *));
    check_is_root(pages + PAGE + hole_bytes);
}

static char *add_pages(size_t bytes)
{
    char *const pages = map_pages(bytes);
    CHECK(hh_add_roots(pages, bytes) == 0);
    return pages;
}

static void protected_static_data(char **arguments)
{
    static _Alignas(LARGEST_PAGE) char pages[3 * LARGEST_PAGE];
    CHECK(mprotect(pages + PAGE, PAGE, PROT_NONE) == 0);
    check_around_hole(pages, PAGE);
}

static void guard_in_a_stack(char **arguments)
{
    char frame[4 * PAGE];
    memset(frame, 0, sizeof frame);
    char *const pages = opaque(frame + PAGE - (uintptr_t)frame % PAGE);
    CHECK(mprotect(pages + PAGE, PAGE, PROT_NONE) == 0);
    check_around_hole(pages, PAGE);
    CHECK(mprotect(pages + PAGE, PAGE, PROT_READ | PROT_WRITE) == 0);
}

static void guards_in_an_added_range(char **arguments)
{
    char *const pages = add_pages(9 * PAGE);
    CHECK(mprotect(pages + PAGE, 2 * PAGE, PROT_NONE) == 0);
    CHECK(madvise(pages + 6 * PAGE, PAGE, GUARD_INSTALL) == 0 || errno == EINVAL);
    CHECK(mprotect(pages + 8 * PAGE, PAGE, PROT_NONE) == 0);
    check_around_hole(pages, 2 * PAGE);
    check_around_hole(pages + 5 * PAGE, PAGE);
}

static void huge_reservation(char **arguments)
{
    const size_t hole = (size_t)1 << 38;
    char *const pages = mmap(NULL, hole + 2 * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED && hh_add_roots(pages, hole + 2 * PAGE) == 0);
    CHECK(mprotect(pages, PAGE, PROT_READ | PROT_WRITE) == 0);
    CHECK(mprotect(pages + PAGE + hole, PAGE, PROT_READ | PROT_WRITE) == 0);
    check_around_hole(pages, hole);
}

static void unmapped_range(char **arguments)
{
    char *const pages = add_pages(3 * PAGE);
    check_is_root(pages + PAGE);
    CHECK(munmap(pages + PAGE, PAGE) == 0);
    check_around_hole(pages, PAGE);
}

static void truncated_file(char **arguments)
{
    char *const pages = add_pages(4 * PAGE);
    const int file = memfd_create("roots", 0);
    CHECK(file >= 0 && ftruncate(file, 3 * PAGE) == 0);
    CHECK(mmap(pages, 3 * PAGE, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file, 0) == pages);
    check_is_root(pages + 2 * PAGE);
    CHECK(ftruncate(file, PAGE) == 0);
    check_around_hole(pages, 2 * PAGE);
}

/* The kernel maps its clock's pages as it does a device's, and some of them raise SIGBUS. */
static void device_mapping(char **arguments)
{
    static char maps[256 * KIB];
    const char *line = strstr(read_text("/proc/self/maps", maps, sizeof maps), "[vvar]");
    CHECK(line);
    while (line > maps && line[-1] != '\n')
        line--;
    char *rest;
    const uintptr_t start = strtoul(line, &rest, 16);
    CHECK(hh_add_roots((void *)start, strtoul(rest + 1, NULL, 16) - start) == 0);
    check_stack_is_root();
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(protected_static_data),    SCENARIO(guard_in_a_stack),
        SCENARIO(guards_in_an_added_range), SCENARIO(huge_reservation),
        SCENARIO(unmapped_range),           SCENARIO(truncated_file),
        SCENARIO(device_mapping),
    };
    return RUN_SCENARIO(argv, scenarios);
}
