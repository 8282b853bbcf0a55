/* lisp [FILE]: evaluates each expression of a file, or of the standard input. */
#include "lisp.h"

#include <stdlib.h>

int main(int argc, char **argv)
{
    if (argc > 2) {
        fputs("usage: lisp [FILE]\n", stderr);
        return 2;
    }
    FILE *file = argc == 2 ? fopen(argv[1], "r") : stdin;
    if (!file) {
        perror(argv[1]);
        return EXIT_FAILURE;
    }
    place = (struct place){argc == 2 ? argv[1] : "stdin", 1};

    define_forms();
    define_primitives();
    for (struct value *expression; read_expression(file, &expression);)
        eval(expression, NULL);

    if (fflush(stdout) != 0 || ferror(stdout))
        fail("cannot write the output");
    fclose(file);
    return EXIT_SUCCESS;
}
