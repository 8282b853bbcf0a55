/* Makes values and takes them apart. */
#include "lisp.h"

#include <string.h>

/* The list of all symbols. A static pointer would keep it alive too, but a handle lets it move. */
static _Thread_local hh_handle symbols;

static void *as_new(enum kind kind, struct value *value)
{
    if (!value)
        fail("out of memory");
    value->kind = kind;
    return value;
}

static void *checked(enum kind kind, const char *problem, struct value *value)
{
    if (kind_of(value) != kind)
        fail_on(problem, value);
    return value;
}

enum kind kind_of(const struct value *value)
{
    return value ? value->kind : EMPTY;
}

struct value *make_number(long integer)
{
    struct number *number = as_new(NUMBER, hh_new(HH_TYPE(struct number)));
    number->integer = integer;
    return &number->value;
}

struct value *make_closure(struct value *parameters, struct value *body, struct value *scope)
{
    struct closure *closure =
        as_new(CLOSURE, hh_new(HH_TYPE(struct closure, parameters, body, scope)));
    hh_store(&closure->parameters, parameters);
    hh_store(&closure->body, body);
    hh_store(&closure->scope, scope);
    return &closure->value;
}

struct value *make_primitive(const struct operation *operation)
{
    struct primitive *primitive = as_new(PRIMITIVE, hh_new(HH_TYPE(struct primitive)));
    primitive->operation = operation;
    return &primitive->value;
}

struct value *cons(struct value *first, struct value *rest)
{
    struct pair *pair = as_new(PAIR, hh_new(HH_TYPE(struct pair, car, cdr)));
    hh_store(&pair->car, first);
    hh_store(&pair->cdr, rest);
    return &pair->value;
}

static struct value *make_symbol(const char *name)
{
    const hh_type *type = hh_type_with_tail(HH_TYPE(struct symbol, global),
                                            offsetof(struct symbol, name), HH_TYPE(char));
    const size_t size = strlen(name) + 1;
    struct symbol *symbol = as_new(SYMBOL, hh_new_array(type, size));
    memcpy(symbol->name, name, size);
    return &symbol->value;
}

struct value *intern(const char *name)
{
    struct value *known = hh_deref(symbols);
    for (struct value *rest = known; rest; rest = cdr(rest))
        if (strcmp(as_symbol(car(rest))->name, name) == 0)
            return car(rest);

    struct value *symbol = make_symbol(name);
    hh_handle_release(symbols);
    symbols = hh_handle_new(cons(symbol, known));
    if (!hh_deref(symbols))
        fail("out of memory");
    return symbol;
}

long integer_of(struct value *value)
{
    const struct number *number = checked(NUMBER, "not a number", value);
    return number->integer;
}

struct symbol *as_symbol(struct value *value)
{
    return checked(SYMBOL, "not a symbol", value);
}

struct pair *as_pair(struct value *value)
{
    return checked(PAIR, "not a pair", value);
}

struct value *car(struct value *pair)
{
    return hh_load(&as_pair(pair)->car);
}

struct value *cdr(struct value *pair)
{
    return hh_load(&as_pair(pair)->cdr);
}

size_t length_of(struct value *list)
{
    size_t length = 0;
    for (; list; list = cdr(list))
        length++;
    return length;
}

struct value *reversed(struct value *list)
{
    struct value *result = NULL;
    for (; list; list = cdr(list))
        result = cons(car(list), result);
    return result;
}
