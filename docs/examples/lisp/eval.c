/* The evaluator and the special forms. */
#include "lisp.h"

/* A result, or else an expression in tail position. eval loops on those, so tail calls use no
 * stack. */
struct step {
    bool done;
    struct value *value;
    struct value *scope;
};

struct form {
    const char *name;
    size_t fewest_operands, most_operands;
    struct step (*function)(struct value *operands, struct value *scope);
};

static struct step result(struct value *value)
{
    return (struct step){.done = true, .value = value};
}

static struct step go_on_with(struct value *expression, struct value *scope)
{
    return (struct step){.value = expression, .scope = scope};
}

static struct value *binding_of(struct value *name, struct value *scope)
{
    /* Both symbols are in variables, so neither is moving and their addresses can be compared. */
    for (; scope; scope = cdr(scope))
        if (car(car(scope)) == name)
            return car(scope);
    struct value *global = hh_load(&as_symbol(name)->global);
    if (!global)
        fail_on("undefined", name);
    return global;
}

static struct value *with_binding(struct value *name, struct value *value, struct value *scope)
{
    return cons(cons(&as_symbol(name)->value, value), scope);
}

void define(struct value *name, struct value *value)
{
    hh_store(&as_symbol(name)->global, cons(name, value));
}

/* (quote datum) */
static struct step quote_form(struct value *operands, struct value *scope)
{
    (void)scope;
    return result(car(operands));
}

/* (if test then else) */
static struct step if_form(struct value *operands, struct value *scope)
{
    struct value *branches = cdr(operands);
    return go_on_with(car(eval(car(operands), scope) ? branches : cdr(branches)), scope);
}

/* (begin expression...) */
static struct step begin_form(struct value *operands, struct value *scope)
{
    for (; cdr(operands); operands = cdr(operands))
        eval(car(operands), scope);
    return go_on_with(car(operands), scope);
}

/* (let ((name value)...) expression...) */
static struct step let_form(struct value *operands, struct value *scope)
{
    struct value *inner = scope;
    for (struct value *rest = car(operands); rest; rest = cdr(rest))
        inner = with_binding(car(car(rest)), eval(car(cdr(car(rest))), scope), inner);
    return begin_form(cdr(operands), inner);
}

/* (lambda (name...) expression...) */
static struct step lambda_form(struct value *operands, struct value *scope)
{
    return result(make_closure(car(operands), cdr(operands), scope));
}

/* (define name value), always globally */
static struct step define_form(struct value *operands, struct value *scope)
{
    define(car(operands), eval(car(cdr(operands)), scope));
    return result(car(operands));
}

/* (set! name value) */
static struct step set_form(struct value *operands, struct value *scope)
{
    struct value *value = eval(car(cdr(operands)), scope);
    hh_store(&as_pair(binding_of(car(operands), scope))->cdr, value);
    return result(value);
}

void define_forms(void)
{
    static const struct form forms[] = {
        {"quote", 1, 1, quote_form},
        {"if", 3, 3, if_form},
        {"begin", 1, SIZE_MAX, begin_form},
        {"let", 2, SIZE_MAX, let_form},
        {"lambda", 2, SIZE_MAX, lambda_form},
        {"define", 2, 2, define_form},
        {"set!", 2, 2, set_form},
    };
    for (size_t i = 0; i < sizeof forms / sizeof forms[0]; i++)
        as_symbol(intern(forms[i].name))->form = &forms[i];
}

static void check_operands(struct value *call, size_t fewest, size_t most)
{
    const size_t count = length_of(cdr(call));
    if (count < fewest || count > most)
        fail_on(count < fewest ? "too few operands" : "too many operands", call);
}

static struct step call_primitive(const struct operation *operation, struct value *call,
                                  struct value *scope)
{
    check_operands(call, operation->arity, operation->arity);
    struct value *operands = cdr(call);
    struct value *a = eval(car(operands), scope);
    struct value *b = cdr(operands) ? eval(car(cdr(operands)), scope) : NULL;
    return result(operation->function(a, b));
}

static struct step call_closure(struct closure *closure, struct value *call, struct value *scope)
{
    struct value *names = hh_load(&closure->parameters);
    const size_t arity = length_of(names);
    check_operands(call, arity, arity);
    struct value *inner = hh_load(&closure->scope);
    for (struct value *rest = cdr(call); rest; rest = cdr(rest), names = cdr(names))
        inner = with_binding(car(names), eval(car(rest), scope), inner);
    return begin_form(hh_load(&closure->body), inner);
}

static struct step take_step(struct value *expression, struct value *scope)
{
    if (kind_of(expression) == SYMBOL)
        return result(cdr(binding_of(expression, scope)));
    if (kind_of(expression) != PAIR)
        return result(expression);

    struct value *head = car(expression);
    const struct form *form = kind_of(head) == SYMBOL ? as_symbol(head)->form : NULL;
    if (form) {
        check_operands(expression, form->fewest_operands, form->most_operands);
        return form->function(cdr(expression), scope);
    }

    struct value *function = eval(head, scope);
    if (kind_of(function) == PRIMITIVE)
        return call_primitive(((struct primitive *)function)->operation, expression, scope);
    if (kind_of(function) == CLOSURE)
        return call_closure((struct closure *)function, expression, scope);
    fail_on("not a function", function);
}

struct value *eval(struct value *expression, struct value *scope)
{
    descend();
    struct step step = go_on_with(expression, scope);
    while (!step.done)
        step = take_step(step.value, step.scope);
    ascend();
    return step.value;
}
