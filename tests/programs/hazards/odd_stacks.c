/* Allocation from frames and stacks that a walk cannot trust. */
#include "odd_stacks.h"

#include <alloca.h>
#include <limits.h>
#include <signal.h>

static size_t variable_bytes;

OWN_FRAME static void *inner_wrapper(size_t size)
{
    return opaque(malloc(size));
}

OWN_FRAME static void *outer_wrapper(size_t size)
{
    return opaque(inner_wrapper(size));
}

OWN_FRAME static void *roomy_wrapper(size_t size)
{
    char room[2 * KIB];
    opaque(room);
    return opaque(inner_wrapper(size));
}

OWN_FRAME static void *alloca_wrapper(size_t size)
{
    opaque(alloca(variable_bytes));
    return opaque(malloc(size));
}

OWN_FRAME static void *array_wrapper(size_t size)
{
    char room[variable_bytes];
    opaque(room);
    return opaque(inner_wrapper(size));
}

OWN_FRAME static void *realigning_wrapper(size_t size)
{
    _Alignas(1024) char room[16];
    opaque(room);
    return opaque(malloc(size));
}

/* Has as few frames above it as a caller can have. */
static void call_inner_wrapper(void)
{
    for (int i = 0; i < 50000; i++)
        CHECK(inner_wrapper(128));
}

static void call_outer_wrapper(void)
{
    call_from_two_sites(outer_wrapper, 4 * MIB);
}

/* What was learned of the frames above a wrapper on a deep stack reaches past a shallow one. */
static void coroutines(char **arguments)
{
    call_from_two_sites(roomy_wrapper, 8 * MIB);
    run_as_coroutine(call_inner_wrapper, 32 * KIB);
    for (int i = 0; i < 4; i++)
        run_as_coroutine(call_outer_wrapper, 32 * KIB);
}

static void call_variable_wrappers(void)
{
    call_from_two_sites(alloca_wrapper, 4 * MIB);
    call_from_two_sites(array_wrapper, 4 * MIB);
    call_from_two_sites(realigning_wrapper, 4 * MIB);
}

static void variable_frames(char **arguments)
{
    for (size_t bytes = 2 * KIB; bytes <= 128 * KIB; bytes *= 8) {
        variable_bytes = bytes;
        call_variable_wrappers();
        variable_bytes = 16;
        run_as_coroutine(call_variable_wrappers, 32 * KIB);
    }
}

static allocator *generate_wrapper(allocator *target, uintptr_t frame_pointer)
{
#ifdef __aarch64__
    uint32_t code[10] = {
        0xa9bf7bfd, /* stp x29, x30, [sp, #-16]! */
        0x580000bd, /* ldr x29, code[6] */
        0x580000d0, /* ldr x16, code[8] */
        0xd63f0200, /* blr x16 */
        0xa8c17bfd, /* ldp x29, x30, [sp], #16 */
        0xd65f03c0, /* ret */
    };
    memcpy(&code[6], &frame_pointer, sizeof frame_pointer);
    memcpy(&code[8], &target, sizeof target);
#else
    unsigned char code[] = {
        0x55,                               /* push %rbp */
        0x48, 0xbd, 0, 0, 0, 0, 0, 0, 0, 0, /* mov $frame_pointer, %rbp */
        0x48, 0xb8, 0, 0, 0, 0, 0, 0, 0, 0, /* mov $target, %rax */
        0xff, 0xd0,                         /* call *%rax */
        0x5d,                               /* pop %rbp */
        0xc3,                               /* ret */
    };
    memcpy(&code[3], &frame_pointer, sizeof frame_pointer);
    memcpy(&code[13], &target, sizeof target);
#endif
    void *const page = guarded_stack(4096).ss_sp;
    CHECK(mprotect(memcpy(page, code, sizeof code), 4096, PROT_READ | PROT_EXEC) == 0);
    return (allocator *)page;
}

static void call_generated_code(void)
{
    const uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    const uintptr_t unreadable = (uintptr_t)guarded_stack(4096).ss_sp - 4096;
    const uintptr_t frame_pointers[] = {0, 1, unreadable, here + 2 * KIB, UINTPTR_MAX - 7};
    for (size_t i = 0; i < COUNT_OF(frame_pointers); i++) {
        call_from_two_sites(generate_wrapper(malloc, frame_pointers[i]), MIB);
        allocator *const wrapper = generate_wrapper(inner_wrapper, frame_pointers[i]);
        call_from_two_sites(wrapper, MIB);
        CHECK(munmap((void *)wrapper, 4096) == 0);
    }
}

/* Generated code has no unwind data, and keeps what it likes in the frame pointer. */
static void generated_code(char **arguments)
{
    call_generated_code();
    run_as_coroutine(call_generated_code, 32 * KIB);
}

/* Hand-written assembly often says the wrong thing: this claims a frame of 64 KiB. */
void *misdescribed_wrapper(size_t size);
__asm__(".pushsection .text\n"
        "misdescribed_wrapper:\n"
        ".cfi_startproc\n"
#ifdef __aarch64__
        "    stp x29, x30, [sp, #-16]!\n"
        ".cfi_def_cfa_offset 65536\n"
        ".cfi_offset x30, -8\n"
        "    bl malloc\n"
        "    ldp x29, x30, [sp], #16\n"
#else
        "    push %rbp\n"
        ".cfi_def_cfa_offset 65536\n"
        "    call malloc@PLT\n"
        "    pop %rbp\n"
#endif
        "    ret\n"
        ".cfi_endproc\n"
        ".popsection");

static void call_misdescribed_wrapper(void)
{
    call_from_two_sites(misdescribed_wrapper, 4 * MIB);
}

static void wrong_unwind_data(char **arguments)
{
    run_as_coroutine(call_misdescribed_wrapper, 32 * KIB);
}

/* Takes the heap past the point where the background thread starts. */
static void allocate_much(void)
{
    call_outer_wrapper();
    allocate_every_way();
    grow_heap(SENSED_HEAP_BYTES);
}

static void allocate_in_handler(int signal)
{
    allocate_much();
}

/* Leaves the handler the 8 KiB that SIGSTKSZ has long been, beside the kernel's own frame. */
static void small_signal_stack(char **arguments)
{
    const size_t kernel_frame = ((size_t)sysconf(_SC_MINSIGSTKSZ) + 4095) / 4096 * 4096;
    const stack_t stack = guarded_stack(kernel_frame + 8 * KIB);
    const struct sigaction action = {.sa_handler = allocate_in_handler, .sa_flags = SA_ONSTACK};
    CHECK(sigaltstack(&stack, NULL) == 0 && sigaction(SIGUSR1, &action, NULL) == 0);
    CHECK(raise(SIGUSR1) == 0);
}

static void small_coroutine_stack(char **arguments)
{
    run_as_coroutine(allocate_much, 8 * KIB);
}

static void *allocate_much_in_thread(void *unused)
{
    allocate_much();
    return NULL;
}

static void small_thread_stack(char **arguments)
{
    pthread_attr_t attributes;
    pthread_t thread;
    CHECK(pthread_attr_init(&attributes) == 0);
    CHECK(pthread_attr_setstacksize(&attributes, (size_t)PTHREAD_STACK_MIN) == 0);
    CHECK(pthread_create(&thread, &attributes, allocate_much_in_thread, NULL) == 0);
    join_thread(thread);
}

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(coroutines),         SCENARIO(variable_frames),    SCENARIO(generated_code),
        SCENARIO(wrong_unwind_data),  SCENARIO(small_signal_stack), SCENARIO(small_coroutine_stack),
        SCENARIO(small_thread_stack),
    };
    return RUN_SCENARIO(argv, scenarios);
}
