/* Holds a managed heap until its input ends. Its argument names a type. */
#include "cells.h"

static hh_ref *kept[2];

int main(int argc, char **argv)
{
    opaque(kept);
    kept[0] = table_new(200000);
    kept[1] = hh_new(hh_type_define(argv[1], 64 * KIB, 8, NULL, 0));
    hh_collect();
    dprintf(STDOUT_FILENO, "%d\n", getpid());
    return getchar() != EOF;
}
