/* Prints its pid, then the number of each signal that it receives. Exits with 7 on SIGTERM. */
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

int main(void)
{
    sigset_t awaited;
    sigfillset(&awaited);
    sigdelset(&awaited, SIGTSTP);
    sigdelset(&awaited, SIGCONT);
    sigprocmask(SIG_BLOCK, &awaited, NULL);
    setvbuf(stdout, NULL, _IOLBF, 0);
    printf("%d\n", getpid());
    for (int number = 0; number != SIGTERM;) {
        number = sigwaitinfo(&awaited, NULL);
        if (number > 0)
            printf("%d\n", number);
    }
    return 7;
}
