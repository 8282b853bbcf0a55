/* Turns the linker's names into the programmer's. The caller frees the results. */
#pragma once

/* A C++ or Rust name as its source spells it; NULL if `symbol` is NULL or not mangled. */
char *demangled(const char *symbol);

/* A symbol without its version and the compiler's suffixes, such as ".cold" and ".isra.0". */
char *undecorated(const char *symbol);

/* A demangled name without return type, template arguments and parameters. */
char *brief_name(const char *function);
