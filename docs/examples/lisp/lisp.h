/* A small Lisp with integers, symbols, lists, closures and tail calls.
 *
 * Values refer to each other through hh_ref, so the collector can move them. The C code holds them
 * as plain pointers, and has nothing to register, protect or free. Each thread that
 * uses it has an interpreter of its own. */
#pragma once

#include <hotheap.h>
#include <stdio.h>

enum kind {
    EMPTY,
    NUMBER,
    SYMBOL,
    PAIR,
    CLOSURE,
    PRIMITIVE,
};

/* Every value starts with this. NULL is the empty list, and the only false value. */
struct value {
    enum kind kind;
};

struct number {
    struct value value;
    long integer;
};

struct pair {
    struct value value;
    hh_ref car, cdr;
};

struct symbol {
    struct value value;
    hh_ref global;           /* a pair of the symbol and its value, once it is defined */
    const struct form *form; /* a pointer out of the managed heap is just data */
    char name[];
};

struct closure {
    struct value value;
    hh_ref parameters, body;
    hh_ref scope; /* a list of pairs of a symbol and its value, innermost first */
};

struct primitive {
    struct value value;
    const struct operation *operation;
};

struct operation {
    const char *name;
    size_t arity; /* 1 or 2 */
    struct value *(*function)(struct value *a, struct value *b);
};

/* values.c. What takes a value apart fails unless it is of the right kind. */
enum kind kind_of(const struct value *value);
struct value *make_number(long integer);
struct value *make_closure(struct value *parameters, struct value *body, struct value *scope);
struct value *make_primitive(const struct operation *operation);
struct value *cons(struct value *first, struct value *rest);
struct value *intern(const char *name);
long integer_of(struct value *value);
struct symbol *as_symbol(struct value *value);
struct pair *as_pair(struct value *value);
struct value *car(struct value *pair);
struct value *cdr(struct value *pair);
size_t length_of(struct value *list);
struct value *reversed(struct value *list);

/* read.c. Returns false at the end of the file. */
bool read_expression(FILE *file, struct value **expression);

/* print.c */
void print(FILE *file, struct value *value);

/* eval.c */
void define_forms(void);
void define(struct value *name, struct value *value);
struct value *eval(struct value *expression, struct value *scope);

/* primitives.c */
void define_primitives(void);

/* errors.c. An error names the place that the reader has reached, and ends the program. */
extern _Thread_local struct place {
    const char *file;
    long line;
} place;

_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
_Noreturn void fail_on(const char *problem, struct value *culprit);

/* Recursive functions call these, so that going too deep is an error and not a crash. */
void descend(void);
void ascend(void);
