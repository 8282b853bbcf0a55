#include "symbols/function_names.h"

#include "base/macros.h"
#include "support/memory.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Otherwise libiberty declares a basename that clashes with glibc's. */
#define HAVE_DECL_BASENAME 1
#include <libiberty/demangle.h>

static bool starts_with(const char *string, const char *prefix)
{
    return strncmp(string, prefix, strlen(prefix)) == 0;
}

char *undecorated(const char *symbol)
{
    static const char *const suffixes[] = {"@",      ".cold",      ".constprop.", ".isra.",
                                           ".part.", ".lto_priv.", ".llvm.",      ".localalias"};
    char *const name = copy_of(symbol);
    for (size_t i = 0; i < COUNT_OF(suffixes); i++) {
        char *const suffix = strstr(name, suffixes[i]);
        /* Rust spells "::" as ".." in some names. */
        if (suffix && suffix > name && suffix[-1] != '.')
            *suffix = '\0';
    }
    return name;
}

char *demangled(const char *symbol)
{
    if (!symbol || !(starts_with(symbol, "_Z") || starts_with(symbol, "_R")))
        return NULL;
    char *const bare = undecorated(symbol);
    char *const name = cplus_demangle(bare, DMGL_AUTO | DMGL_PARAMS | DMGL_ANSI | DMGL_RET_DROP);
    free(bare);
    return name;
}

/* The length of what starts here and has brackets or spaces that are part of the name. */
static size_t verbatim_length(const char *name, const char *next)
{
    static const char anonymous[] = "(anonymous namespace)";
    static const char keyword[] = "operator";
    if (starts_with(next, anonymous))
        return strlen(anonymous);
    if (!starts_with(next, keyword) || (next > name && next[-1] != ':'))
        return 0;
    const char *const sign = next + strlen(keyword);
    return strlen(keyword) + (starts_with(sign, "()") ? 2 : strspn(sign, "<>=-"));
}

static const char *after_brackets(const char *next)
{
    size_t depth = 0;
    do {
        if (*next == '<' || *next == '(')
            depth++;
        else if (*next == ')' || (*next == '>' && next[-1] != '-'))
            depth--;
        next++;
    } while (*next && depth > 0);
    return next;
}

char *brief_name(const char *function)
{
    char *const brief = copy_of(function);
    char *end = brief;
    for (const char *next = function; *next;) {
        const size_t verbatim = verbatim_length(function, next);
        if (verbatim > 0) {
            end = mempcpy(end, next, verbatim);
            next += verbatim;
        } else if ((*next == '<' || *next == '(') && next > function) {
            /* Not the first bracket of Rust's "<Type as Trait>::method", which is the name. */
            next = after_brackets(next);
            next += starts_with(next, " const") ? strlen(" const") : 0;
        } else if (starts_with(next, "[abi:")) {
            next += strcspn(next, "]");
            next += *next ? 1 : 0;
        } else {
            *end++ = *next++;
        }
    }
    while (end > brief && (isspace((unsigned char)end[-1]) || end[-1] == ':'))
        end--;
    *end = '\0';
    return brief;
}
