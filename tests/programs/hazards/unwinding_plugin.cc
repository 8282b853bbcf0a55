/* Unwinding in a C++ plugin of a C program stays with libgcc and glibc. */
#include "exercise.h"
#include "process.h"

#include <execinfo.h>
#include <stdexcept>
#include <string>

static int destroyed;

struct guard {
    ~guard()
    {
        allocate_every_way();
        destroyed++;
    }
};

static void *exit_inside_guard(void *result)
{
    const guard outer;
    allocate_every_way();
    pthread_exit(result);
}

static void thread_exit(char **arguments)
{
    CHECK(join_thread(start_thread(exit_inside_guard, &destroyed)) == &destroyed);
    CHECK(destroyed == 1);
}

static bool reached_cancellation_point;

/* malloc is no cancellation point, even when it walks the stack or starts a thread. */
static void *cancel_inside_guard(void *unused)
{
    const guard outer;
    CHECK(pthread_cancel(pthread_self()) == 0);
    free_ballast(grow_heap(SENSED_HEAP_BYTES));
    allocate_every_way();
    reached_cancellation_point = true;
    pthread_testcancel();
    return nullptr;
}

static void cancellation(char **arguments)
{
    CHECK(join_thread(start_thread(cancel_inside_guard, nullptr)) == PTHREAD_CANCELED);
    CHECK(reached_cancellation_point && destroyed == 1);
}

static void exception(char **arguments)
{
    try {
        const guard outer;
        throw std::runtime_error(std::string(100 * KIB, 'x'));
    } catch (const std::runtime_error &error) {
        CHECK(strlen(error.what()) == 100 * KIB);
    }
    CHECK(destroyed == 1);
}

static void symbols(char **arguments)
{
    allocate_every_way();
    CHECK(dlopen("libunwind.so.8", RTLD_LAZY | RTLD_NOLOAD));
    CHECK(is_in_module(dlsym(RTLD_DEFAULT, "backtrace"), "libc.so"));
    CHECK(is_in_module(dlsym(RTLD_DEFAULT, "_Unwind_Resume"), "libgcc_s"));
    CHECK(!dlsym(RTLD_DEFAULT, "unw_backtrace"));
    void *frames[8];
    CHECK(backtrace(frames, 8) > 2);
}

extern "C" int plugin_main(char **argv)
{
    static const scenario scenarios[] = {
        SCENARIO(thread_exit),
        SCENARIO(cancellation),
        SCENARIO(exception),
        SCENARIO(symbols),
    };
    return RUN_SCENARIO(argv, scenarios);
}
