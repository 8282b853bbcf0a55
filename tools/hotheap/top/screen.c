#include "top/screen.h"

#include "base/macros.h"
#include "support/memory.h"
#include "support/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>
#include <wchar.h>

/* The alternate screen, with no cursor and no wrapping. */
static const char enter_codes[] = "\033[?1049h\033[?25l\033[?7l";
static const char leave_codes[] = "\033[m\033[?7h\033[?25h\033[?1049l";

static struct termios users_modes;
static volatile sig_atomic_t is_open;
static volatile sig_atomic_t holds_terminal;
static volatile sig_atomic_t needs_redraw;

/* Standard error is a stream in memory meanwhile. */
static FILE *users_stderr;
static char *messages;
static size_t messages_length;
static size_t messages_taken;

bool screen_is_available(void)
{
    const char *const kind = getenv("TERM");
    return isatty(STDIN_FILENO) && isatty(STDOUT_FILENO) && kind && strcmp(kind, "dumb") != 0;
}

static void take_terminal(void)
{
    struct termios modes = users_modes;
    modes.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    modes.c_cc[VMIN] = 1;
    modes.c_cc[VTIME] = 0;
    tcsetattr(STDIN_FILENO, TCSANOW, &modes);
    if (!holds_terminal) {
        holds_terminal = true;
        (void)!write(STDOUT_FILENO, enter_codes, sizeof enter_codes - 1);
    }
    needs_redraw = true;
}

static void give_terminal_back(void)
{
    if (!holds_terminal)
        return;
    (void)!write(STDOUT_FILENO, leave_codes, sizeof leave_codes - 1);
    tcsetattr(STDIN_FILENO, TCSANOW, &users_modes);
    holds_terminal = false;
}

/* Returns only if that is to stop, once we have been continued. */
static void take_default_action(int number)
{
    struct sigaction ours;
    sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, &ours);
    raise(number);
    sigaction(number, &ours, NULL);
}

static void on_signal(int number)
{
    const int saved_errno = errno;
    if (number == SIGWINCH) {
        needs_redraw = true;
    } else {
        if (number != SIGCONT)
            give_terminal_back();
        take_default_action(number);
        if (is_open)
            take_terminal();
    }
    errno = saved_errno;
}

/* A job in the background is stopped for touching the terminal, and so cannot give it back. */
static void catch_signals(void)
{
    const struct sigaction ours = {.sa_handler = on_signal, .sa_flags = SA_RESTART | SA_NODEFER};
    for (int number = 1; number <= SIGRTMAX; number++) {
        struct sigaction old;
        if (number != SIGCHLD && number != SIGURG && number != SIGTTIN && number != SIGTTOU &&
            sigaction(number, NULL, &old) == 0 && old.sa_handler == SIG_DFL)
            sigaction(number, &ours, NULL);
    }
}

bool screen_open(void)
{
    /* In the background this stops us, until the modes are those that the shell leaves to a job. */
    tcdrain(STDIN_FILENO);
    if (tcgetattr(STDIN_FILENO, &users_modes) != 0) {
        say("cannot use the terminal: %s", strerror(errno));
        return false;
    }
    setlocale(LC_CTYPE, "");
    setvbuf(stdout, NULL, _IOFBF, 0);
    users_stderr = stderr;
    stderr = allocated(open_memstream(&messages, &messages_length));
    atexit(screen_close);
    catch_signals();
    is_open = true;
    take_terminal();
    return true;
}

void screen_close(void)
{
    if (!is_open)
        return;
    fflush(stdout);
    give_terminal_back();
    is_open = false;
    fclose(stderr);
    stderr = users_stderr;
    fputs(messages, stderr);
    free(messages);
}

char *screen_take_message(void)
{
    fflush(stderr);
    if (messages_taken == messages_length)
        return NULL;
    messages_taken = messages_length;
    const char *const before = memrchr(messages, '\n', messages_length - 1);
    const char *const line = before ? before + 1 : messages;
    return formatted("%.*s", (int)strcspn(line, "\n"), line);
}

struct screen_size screen_size(void)
{
    struct winsize size = {0};
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
    return (struct screen_size){size.ws_row ? size.ws_row : 24U, size.ws_col ? size.ws_col : 80U};
}

static int read_byte(int milliseconds)
{
    if (poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, milliseconds) <= 0)
        return KEY_NONE;
    unsigned char byte;
    return read(STDIN_FILENO, &byte, 1) == 1 ? byte : KEY_HANGUP;
}

/* All of a sequence is read, so that the letter that ends an unknown one is not taken for a key. */
static int read_escaped_key(void)
{
    const int patience = 50;
    int byte = read_byte(patience);
    if (byte != '[' && byte != 'O')
        return KEY_NONE;
    const int first = byte = read_byte(patience);
    while (byte >= ' ' && byte < '@')
        byte = read_byte(patience);
    if (byte == '~')
        return first == '5' ? KEY_PAGE_UP : first == '6' ? KEY_PAGE_DOWN : KEY_NONE;
    return byte == 'A' ? KEY_UP : byte == 'B' ? KEY_DOWN : KEY_NONE;
}

int screen_read_key(int milliseconds)
{
    if (needs_redraw) {
        needs_redraw = false;
        return KEY_REDRAW;
    }
    const int byte = read_byte(milliseconds);
    return byte == '\033' ? read_escaped_key() : byte;
}

/* Returns the columns that are left. */
static size_t print_within(const char *text, size_t columns)
{
    for (size_t length; *text; text += length) {
        wchar_t character;
        length = mbrtowc(&character, text, strlen(text), &(mbstate_t){0});
        const int width = length <= MB_CUR_MAX ? wcwidth(character) : -1;
        const size_t needed = width < 0 ? 1 : (size_t)width;
        if (needed > columns)
            break;
        columns -= needed;
        length = width < 0 ? 1 : length;
        fwrite(width < 0 ? "?" : text, 1, length, stdout);
    }
    return columns;
}

void screen_put(size_t row, const char *text, bool is_inverse)
{
    char *const safe = printable(text);
    printf("\033[%zu;1H%s", row + 1, is_inverse ? "\033[7m" : "");
    const size_t left = print_within(safe, screen_size().columns);
    if (is_inverse)
        printf("%*s\033[m", (int)left, "");
    else if (left > 0)
        fputs("\033[K", stdout);
    free(safe);
}
