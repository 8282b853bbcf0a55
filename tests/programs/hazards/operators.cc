/* Every operator new and delete. Built as a program, and as a plugin for a C host. */
#include "operator_forms.h"
#include "process.h"

#include <initializer_list>
#include <malloc.h>
#include <sys/resource.h>

static const size_t impossible = SIZE_MAX / 4;
static int handler_calls;
static void *reserve;

static void allocate_and_release(char **arguments)
{
    for (const operator_form &form : operator_forms) {
        for (const size_t size : {size_t{0}, size_t{24}, 5 * KIB, 32 * KIB + 1, MIB}) {
            void *const blocks[] = {form.allocate(size), form.allocate(size)};
            CHECK(opaque(blocks[0]) != blocks[1]);
            for (void *const block : blocks) {
                CHECK(block &&
                      (uintptr_t)opaque(block) % (form.aligned ? OVER_ALIGNMENT : 16) == 0);
                CHECK(malloc_usable_size(block) >= size);
                form.release(memset(block, 'n', size), size);
            }
        }
        form.release(nullptr, 8);
    }
}

template <typename Exception> static void check_fails(const operator_form &form)
{
    try {
        CHECK(opaque(form.allocate(opaque_size(impossible))) == nullptr && !form.throws);
    } catch (const Exception &) {
        CHECK(form.throws);
    }
}

static void fail_without_handler(char **arguments)
{
    for (const operator_form &form : operator_forms)
        check_fails<std::bad_alloc>(form);
}

static void handler_gives_up(char **arguments)
{
    for (const operator_form &form : operator_forms) {
        handler_calls = 0;
        std::set_new_handler([] {
            if (++handler_calls == 3)
                std::set_new_handler(nullptr);
        });
        check_fails<std::bad_alloc>(form);
        CHECK(handler_calls == 3);
    }
}

/* The nothrow forms must catch what the handler throws. */
static void handler_throws(char **arguments)
{
    struct own_failure : std::bad_alloc {
    };
    std::set_new_handler([] {
        handler_calls++;
        throw own_failure();
    });
    for (const operator_form &form : operator_forms)
        check_fails<own_failure>(form);
    CHECK(handler_calls == COUNT_OF(operator_forms));
}

static void handler_makes_room(char **arguments)
{
    const size_t size = 200 * MIB;
    const rlim_t bytes = status_bytes("VmSize:") + size * 7 / 4;
    const rlimit limit = {bytes, bytes};
    CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
    std::set_new_handler([] {
        CHECK(reserve);
        free(reserve);
        reserve = nullptr;
    });
    for (const operator_form &form : operator_forms) {
        reserve = malloc(size);
        CHECK(reserve);
        void *const block = form.allocate(size);
        CHECK(block && !reserve);
        form.release(block, size);
    }
}

extern "C" int plugin_main(char **argv)
{
    static const scenario scenarios[] = {
        SCENARIO(allocate_and_release), SCENARIO(fail_without_handler), SCENARIO(handler_gives_up),
        SCENARIO(handler_throws),       SCENARIO(handler_makes_room),
    };
    return RUN_SCENARIO(argv, scenarios);
}

int main(int argc, char **argv)
{
    return plugin_main(argv);
}
