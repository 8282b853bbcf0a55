#include "os/dispatch.h"

#include "os/arch.h"

#include <linux/audit.h>
#include <sys/prctl.h>

enum {
    CODE_USER_DISPATCH = 2, /* SYS_USER_DISPATCH, which glibc does not name */
    ERROR_WAS_WRITE = 0x2,
    TRAP_FLAG = 0x100,
};

static THREAD_LOCAL volatile char selector;
HIDDEN THREAD_LOCAL uintptr_t dispatch_stub_exit;

extern HIDDEN const char dispatch_stub[];
extern HIDDEN const char dispatch_exempt_end[];
_Static_assert(SYS_rt_sigreturn == 15, "the number below");

/* The stub leaves RCX and the flags as the program's own instruction would. There is no unwind
 * data: no handler of the program's ever sees the stub, and unwinders know the restorer by its
 * bytes. */
/* clang-format off */
__asm__(".pushsection .text\n"
        HIDDEN_LABEL(dispatch_stub)
        "syscall\n"
        "mov dispatch_stub_exit@gottpoff(%rip), %rcx\n"
        "mov %fs:(%rcx), %rcx\n"
        "jmp *%rcx\n"
        ".type dispatch_restorer, @function\n"
        HIDDEN_LABEL(dispatch_restorer)
        "mov $15, %rax\n"
        "syscall\n"
        "ud2\n"
        HIDDEN_LABEL(dispatch_exempt_end)
        ".popsection");
/* clang-format on */

int dispatch_check_support(void)
{
    return (int)-SYSCALL(prctl, PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_OFF);
}

int dispatch_turn_on(void)
{
    dispatch_suspend();
    return (int)-SYSCALL(prctl, PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_ON, dispatch_stub,
                         (uintptr_t)dispatch_exempt_end - (uintptr_t)dispatch_stub, &selector);
}

void dispatch_turn_off(void)
{
    SYSCALL(prctl, PR_SET_SYSCALL_USER_DISPATCH, PR_SYS_DISPATCH_OFF);
}

void dispatch_suspend(void)
{
    selector = SYSCALL_DISPATCH_FILTER_ALLOW;
}

/* A handler's return address lies just below its frame. */
static void set_restorer(ucontext_t *frame, void *restorer)
{
    ((void *volatile *)frame)[-1] = restorer;
}

void dispatch_resume(ucontext_t *frame)
{
    set_restorer(frame, (void *)dispatch_restorer);
    selector = SYSCALL_DISPATCH_FILTER_BLOCK;
}

bool is_dispatched_call(const siginfo_t *info)
{
    return info->si_signo == SIGSYS && info->si_code == CODE_USER_DISPATCH;
}

struct system_call dispatched_call(const siginfo_t *info, const ucontext_t *frame)
{
    return frame_call(frame, info->si_arch == AUDIT_ARCH_X86_64 ? info->si_syscall : UNKNOWN_CALL);
}

void dispatch_pass(ucontext_t *frame)
{
    dispatch_stub_exit = frame_pc(frame);
    frame->uc_mcontext.gregs[REG_RIP] = (greg_t)dispatch_stub;
}

uintptr_t dispatch_leave_stub(ucontext_t *frame)
{
    const struct range stub = {(uintptr_t)dispatch_stub, (uintptr_t)dispatch_restorer};
    if (!range_holds(stub, frame_pc(frame)))
        return 0;
    const size_t to_go = frame_pc(frame) == stub.start ? SYSCALL_LENGTH : 0;
    frame->uc_mcontext.gregs[REG_RIP] = (greg_t)(dispatch_stub_exit - to_go);
    frame->uc_mcontext.gregs[REG_RCX] = (greg_t)dispatch_stub_exit;
    return dispatch_stub_exit;
}

bool is_fault(const siginfo_t *info)
{
    return info->si_signo == SIGSEGV && info->si_code > 0;
}

bool frame_fault_is_write(const ucontext_t *frame)
{
    return frame->uc_mcontext.gregs[REG_ERR] & ERROR_WAS_WRITE;
}

bool frame_is_stepping(const ucontext_t *frame)
{
    return frame->uc_mcontext.gregs[REG_EFL] & TRAP_FLAG;
}

void frame_set_stepping(ucontext_t *frame, bool steps)
{
    greg_t *const flags = &frame->uc_mcontext.gregs[REG_EFL];
    *flags = steps ? *flags | TRAP_FLAG : *flags & ~TRAP_FLAG;
}

/* The kernel goes by the stack pointer, which nothing needs while signals are blocked. */
void disable_alternate_stack(void)
{
    static const stack_t none = {.ss_flags = SS_DISABLE};
    long result = SYS_sigaltstack;
    uintptr_t other_sp = 0;
    __asm__ volatile("xchg %%rsp, %[other_sp]\n"
                     "syscall\n"
                     "xchg %%rsp, %[other_sp]"
                     : "+a"(result), [other_sp] "+d"(other_sp)
                     : "D"(&none), "S"(NULL)
                     : "rcx", "r11", "memory");
}

/* The mask is set only once the stack is right, since another signal may come at once. */
void frame_enter_handler(ucontext_t *frame, int signal, const struct signal_action *action,
                         signal_set mask)
{
    set_restorer(frame, action->restorer);
    register long size __asm__("r10") = sizeof mask;
    register long number __asm__("r8") = signal;
    register void *handler __asm__("r9") = action->handler;
    __asm__ volatile("lea -8(%[frame]), %%rsp\n"
                     "syscall\n"
                     "mov %[number], %%rdi\n"
                     "lea %c[info](%[frame]), %%rsi\n"
                     "mov %[frame], %%rdx\n"
                     "jmp *%[handler]"
                     :
                     : "a"(SYS_rt_sigprocmask), "D"(SIG_SETMASK), "S"(&mask), "d"(NULL),
                       "r"(size), [number] "r"(number), [handler] "r"(handler), [frame] "b"(frame),
                       [info] "i"(offsetof(ucontext_t, uc_sigmask) + sizeof mask)
                     : "rcx", "r11", "memory");
    __builtin_unreachable();
}
