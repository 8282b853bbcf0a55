/* The functions that are written in C. Those with one operand ignore `b`. */
#include "lisp.h"

#include <limits.h>

static struct value *truth(bool condition)
{
    return condition ? intern("t") : NULL;
}

static struct value *add(struct value *a, struct value *b)
{
    long sum;
    if (__builtin_add_overflow(integer_of(a), integer_of(b), &sum))
        fail("overflow in +");
    return make_number(sum);
}

static struct value *subtract(struct value *a, struct value *b)
{
    long difference;
    if (__builtin_sub_overflow(integer_of(a), integer_of(b), &difference))
        fail("overflow in -");
    return make_number(difference);
}

static struct value *multiply(struct value *a, struct value *b)
{
    long product;
    if (__builtin_mul_overflow(integer_of(a), integer_of(b), &product))
        fail("overflow in *");
    return make_number(product);
}

static struct value *divide(struct value *a, struct value *b)
{
    const long dividend = integer_of(a);
    const long divisor = integer_of(b);
    if (divisor == 0)
        fail("division by zero");
    if (dividend == LONG_MIN && divisor == -1)
        fail("overflow in /");
    return make_number(dividend / divisor);
}

static struct value *is_less(struct value *a, struct value *b)
{
    return truth(integer_of(a) < integer_of(b));
}

/* Numbers are compared by value, and all else by identity. */
static struct value *is_same(struct value *a, struct value *b)
{
    const bool are_numbers = kind_of(a) == NUMBER && kind_of(b) == NUMBER;
    return truth(are_numbers ? integer_of(a) == integer_of(b) : a == b);
}

static struct value *is_pair(struct value *a, struct value *b)
{
    (void)b;
    return truth(kind_of(a) == PAIR);
}

static struct value *first(struct value *a, struct value *b)
{
    (void)b;
    return car(a);
}

static struct value *rest(struct value *a, struct value *b)
{
    (void)b;
    return cdr(a);
}

static struct value *print_line(struct value *a, struct value *b)
{
    (void)b;
    print(stdout, a);
    putchar('\n');
    return a;
}

void define_primitives(void)
{
    static const struct operation operations[] = {
        {"+", 2, add},     {"-", 2, subtract},    {"*", 2, multiply},       {"/", 2, divide},
        {"<", 2, is_less}, {"=", 2, is_same},     {"cons", 2, cons},        {"car", 1, first},
        {"cdr", 1, rest},  {"pair?", 1, is_pair}, {"print", 1, print_line},
    };
    for (size_t i = 0; i < sizeof operations / sizeof operations[0]; i++)
        define(intern(operations[i].name), make_primitive(&operations[i]));
    define(intern("t"), intern("t"));
}
