#include "os/unwinder.h"

#include "base/atomic.h"
#include "base/fatal.h"
#include "base/notes.h"
#include "os/sandbox.h"

#include <dlfcn.h>
#include <errno.h>
#include <libunwind.h>
#include <string.h>

/* Exported, and the way that perf and others search a module's table, but in no header. */
typedef int table_search(unw_addr_space_t, unw_word_t, unw_dyn_info_t *, unw_proc_info_t *, int,
                         void *);

static struct {
    __typeof__(unw_create_addr_space) *create_space;
    __typeof__(unw_init_remote) *init_cursor;
    __typeof__(unw_step) *step;
    __typeof__(unw_get_reg) *get_register;
    table_search *search_table;
    unw_addr_space_t space;
} library;

static _Atomic bool loaded; /* its release publishes `library` to unwinder_rule_at */
static THREAD_LOCAL bool starting;

/* The pretend registers lie far above any real address, and far apart. A load from the pretend
 * stack gives the address with LOADED added. */
#define SYMBOL_SP UINT64_C(0x1000000080000000)
#define SYMBOL_FP UINT64_C(0x2000000080000000)
#define SYMBOL_OTHER UINT64_C(0x3000000080000000)
#define LOADED UINT64_C(0x4000000000000000)

struct question {
    const struct module *module;
    uintptr_t ip;
    bool found; /* without unwind data libunwind guesses, and a guess is no rule */
};

static int access_memory(unw_addr_space_t space, unw_word_t address, unw_word_t *value, int write,
                         void *context)
{
    (void)space;
    const struct question *const question = context;
    if (write)
        return -UNW_EINVAL;
    if (address >= SYMBOL_SP / 2) {
        *value = address | LOADED;
        return 0;
    }
    if (!question->found) {
        *value = 0; /* it looks at the code first, to see whether that ends a signal handler */
        return address == question->ip ? 0 : -UNW_EINVAL;
    }
    memcpy(value, (const void *)address, sizeof *value);
    return 0;
}

static int access_register(unw_addr_space_t space, unw_regnum_t number, unw_word_t *value,
                           int write, void *context)
{
    (void)space;
    const struct question *const question = context;
    if (number == UNWIND_PC)
        *value = question->ip;
    else if (number == UNW_REG_SP)
        *value = SYMBOL_SP;
    else
        *value = number == UNWIND_FRAME_POINTER ? SYMBOL_FP : SYMBOL_OTHER;
    return write ? -UNW_EREADONLYREG : 0;
}

/* .eh_frame_hdr as every linker writes it: 32-bit fields, and a sorted table after them. */
struct table_header {
    uint8_t version_and_encodings[4];
    int32_t eh_frame;
    uint32_t entry_count;
};
static const uint8_t usual_encodings[4] = {1, 0x1b, 0x03, 0x3b};

static int find_procedure(unw_addr_space_t space, unw_word_t ip, unw_proc_info_t *procedure,
                          int need_unwind_info, void *context)
{
    struct question *const question = context;
    const struct table_header *const header = question->module->unwind_table;
    if (!header || memcmp(header, usual_encodings, sizeof usual_encodings) != 0)
        return -UNW_EINVAL;
    unw_dyn_info_t table = {
        .start_ip = question->module->addresses.start,
        .end_ip = question->module->addresses.end,
        .format = UNW_INFO_FORMAT_REMOTE_TABLE,
        .u.rti.segbase = (uintptr_t)header,
        .u.rti.table_data = (uintptr_t)(header + 1),
        .u.rti.table_len = header->entry_count * (2 * sizeof(int32_t)) / sizeof(unw_word_t),
    };
    question->found = true;
    if (library.search_table(space, ip, &table, procedure, need_unwind_info, context) < 0) {
        question->found = false;
        return -UNW_EINVAL;
    }
    /* A coroutine's first frame "returns" to the start of a function, which looks like a call at
     * the very end of the function before it. There is no frame above. */
    question->found = ip + 1 < procedure->end_ip;
    return 0;
}

static void release_procedure(unw_addr_space_t space, unw_proc_info_t *procedure, void *context)
{
    (void)space, (void)procedure, (void)context;
}

static int find_generated_code(unw_addr_space_t space, unw_word_t *list, void *context)
{
    (void)space, (void)list, (void)context;
    return -UNW_ENOINFO;
}

static bool open_library(void)
{
    void *const handle = dlopen(UNWIND_LIBRARY, RTLD_NOW | RTLD_LOCAL);
    return handle && (library.create_space = dlsym(handle, STRINGIFY(unw_create_addr_space))) &&
           (library.init_cursor = dlsym(handle, STRINGIFY(unw_init_remote))) &&
           (library.step = dlsym(handle, STRINGIFY(unw_step))) &&
           (library.get_register = dlsym(handle, STRINGIFY(unw_get_reg))) &&
           (library.search_table = dlsym(handle, STRINGIFY(UNW_OBJ(dwarf_search_unwind_table))));
}

void unwinder_load(void)
{
    /* Later versions have the same soname and more accessors, which they copy from here. */
    static union {
        unw_accessors_t known;
        void *room[32];
    } accessors;
    accessors.known = (unw_accessors_t){
        .find_proc_info = find_procedure,
        .put_unwind_info = release_procedure,
        .get_dyn_info_list_addr = find_generated_code,
        .access_mem = access_memory,
        .access_reg = access_register,
    };
    starting = true;
    if (!sandbox_is_confined() && open_library())
        library.space = library.create_space(&accessors.known, 0);
    starting = false;
    if (!library.space) {
        dlerror(); /* the program must not find our error there */
        note_set(NOTE_NO_UNWINDER, 0);
    }
    store_release(&loaded, library.space != NULL);
}

const void *unwinder_memory(void)
{
    return library.space;
}

bool unwinder_is_starting(void)
{
    return starting;
}

static struct unwind_rule rule_from(unw_word_t ip, unw_word_t sp, unw_word_t fp)
{
    const size_t word = sizeof(uintptr_t);
    const bool from_fp = sp - SYMBOL_FP < LARGEST_FRAME;
    const size_t frame_size = sp - (from_fp ? SYMBOL_FP : SYMBOL_SP);
    const size_t fp_depth = fp == SYMBOL_FP ? 0 : sp - (fp ^ LOADED);
    const size_t pc_depth = sp - (ip ^ LOADED);
    struct unwind_rule rule = {.frame_words = (uint16_t)(frame_size / word),
                               .base = from_fp ? FRAME_FROM_FP : FRAME_FROM_SP};
    if (frame_size - 1 >= LARGEST_FRAME - 1 || max_size(fp_depth, pc_depth) > frame_size ||
        (frame_size | fp_depth | pc_depth) % word != 0 ||
        !place_registers(&rule.saved, fp_depth / word, pc_depth / word))
        return (struct unwind_rule){.base = FRAME_UNKNOWN};
    return rule;
}

static struct unwind_rule ask(struct question *question)
{
    static unw_cursor_t cursor; /* too much for a small stack */
    starting = true;
    const int status = library.init_cursor(&cursor, library.space, question);
    starting = false;

    unw_word_t ip;
    unw_word_t sp;
    unw_word_t fp;
    if (status < 0 || library.step(&cursor) <= 0 || !question->found ||
        library.get_register(&cursor, UNW_REG_IP, &ip) < 0 ||
        library.get_register(&cursor, UNW_REG_SP, &sp) < 0 ||
        library.get_register(&cursor, UNWIND_FRAME_POINTER, &fp) < 0)
        return (struct unwind_rule){.base = FRAME_UNKNOWN};
    return rule_from(ip, sp, fp);
}

struct unwind_rule unwinder_rule_at(const struct module *module, uintptr_t return_address)
{
    if (!load_acquire(&loaded) || !sandbox_enter())
        return (struct unwind_rule){.base = FRAME_UNKNOWN};
    const int saved_errno = errno;
    /* The rule for the call instruction itself holds until the call returns. */
    const struct unwind_rule rule = ask(&(struct question){module, return_address - 1, false});
    errno = saved_errno;
    sandbox_leave();
    return rule;
}
