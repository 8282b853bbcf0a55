/* The Lisp of docs/examples, listing the permutations of eight numbers. Calls leave bindings and
 * numbers that die at once, and the permutations live for a pass. Each thread has an interpreter.
 *
 * The program compares nothing: a true comparison looks the symbol t up by its name, and strcmp
 * would take the time that is meant for the heap. */

#include <string.h>

#include "../../../docs/examples/lisp/lisp.h"
#include "figures.h"
#include "threads.h"
#include "workloads.h"

static const char program[] =
    "(define fold (lambda (f total items)\n"
    "  (if items (fold f (f (car items) total) (cdr items)) total)))\n"
    "(define insertions (lambda (item before after found)\n"
    "  (let ((more (cons (fold cons (cons item after) before) found)))\n"
    "    (if after (insertions item (cons (car after) before) (cdr after) more) more))))\n"
    "(define permutations (lambda (items)\n"
    "  (if items\n"
    "      (fold (lambda (rest found) (insertions (car items) () rest found))\n"
    "            () (permutations (cdr items)))\n"
    "      '(()))))\n"
    "(define number (lambda (digits) (fold (lambda (digit n) (+ digit (* n 10))) 0 digits)))\n"
    "(define pass (lambda ()\n"
    "  (fold (lambda (digits sum) (+ sum (number digits))) 0 (permutations '(1 2 3 4 5 6 7 8)))))";

static void load_program(void)
{
    place = (struct place){"permutations", 1};
    FILE *const file = fmemopen((void *)program, strlen(program), "r");
    if (!file)
        fail("out of memory");
    define_forms();
    define_primitives();
    for (struct value *expression; read_expression(file, &expression);)
        eval(expression, NULL);
    fclose(file);
}

static uint64_t interpret(unsigned passes)
{
    load_program();
    uint64_t sum = 0;
    for (unsigned pass = 0; pass < passes; pass++)
        sum += (uint64_t)integer_of(eval(cons(intern("pass"), NULL), NULL));
    return sum;
}

static uint64_t lisp(unsigned threads, unsigned passes)
{
    const uint64_t sum = sum_over_threads(threads, interpret, passes);
    write_pause_figures();
    return sum;
}

uint64_t lisp_one_thread(unsigned passes)
{
    return lisp(1, passes);
}

uint64_t lisp_two_threads(unsigned passes)
{
    return lisp(2, passes);
}
