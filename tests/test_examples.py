"""The programs that the documents show are built and run, and the documents match the code."""

import json
import re

import pytest
from harness import SOURCE, run, succeed

EXAMPLES = SOURCE / "docs" / "examples"
MANUAL = (SOURCE / "man" / "hotheap.3").read_text()
STRICT = ("-Wall", "-Wextra", "-Wconversion", "-Werror")
STRESS = "stress=1,verify=1"


def build_folder(build_managed, name):
    first, *others = sorted((EXAMPLES / name).glob("*.c"))
    return build_managed(first, *others, *STRICT)


@pytest.fixture
def lisp(build_managed):
    return build_folder(build_managed, "lisp")


@pytest.fixture
def observe(tmp_path):
    """Runs a program. Returns its output, and what its report says of the managed heap."""

    def run_with_report(*command, options="", **arguments):
        report = tmp_path / "report.json"
        output = succeed(*command, preload=False, options=f"{options},report={report}", **arguments)
        return output, json.loads(report.read_text())["managed"]

    return run_with_report


def moved_bytes(managed):
    return managed["moved_bytes"]["by_mutators"] + managed["moved_bytes"]["by_collector"]


def output_of_sort():
    numbers = sorted(pow(48271, power, 2**31 - 1) for power in range(1, 5001))
    return f"({' '.join(map(str, numbers[:5]))})\n{sum(numbers)}\n"


@pytest.mark.parametrize("program, output", [
    ("", ""),
    ("; nothing but (", ""),
    ("(print '(a (-1 ()) 'b))", "(a (-1 ()) (quote b))\n"),
    ("(print (cons 1 (cons car 2)))", "(1 <function> . 2)\n"),
    ("(print (/ (* 6 (- 10 3)) (+ 1 1)))", "21\n"),
    ("(print (if (< 2 1) (car 0) (= 'a 'a))) (print (pair? ()))", "t\n()\n"),
    ("(define x 1) (let ((x 2) (y x)) (print y)) (print x)", "1\n1\n"),
    ("""(define counter (lambda (n) (lambda () (set! n (+ n 1)))))
        (define a (counter 0)) (define b (counter 10))
        (begin (a) (b) (print (cons (a) (b))))""", "(2 . 12)\n"),
])
def test_lisp_evaluates(lisp, program, output):
    assert succeed(lisp, input=program, preload=False) == output


@pytest.mark.parametrize("program, message", [
    ("\n(print\n1", "3: the ( on line 2 is never closed"),
    (")", "1: unexpected )"),
    ("'", "1: unexpected end of file"),
    ("\0", "1: unexpected null byte"),
    ("x" * 256, "1: a word is longer than 255 characters"),
    ("9" * 20, "1: number out of range: " + "9" * 20),
    ("; comment\nnobody", "2: undefined: nobody"),
    ("(1 2)", "1: not a function: 1"),
    ("(car 5)", "1: not a pair: 5"),
    ("(+ 1 '(a))", "1: not a number: (a)"),
    ("((lambda (1) 1) 1)", "1: not a symbol: 1"),
    ("(if 1 2)", "1: too few operands: (if 1 2)"),
    ("((lambda () 1) 2)", "1: too many operands: ((lambda () 1) 2)"),
    ("(/ 1 0)", "1: division by zero"),
    (f"(* {2**62} 2)", "1: overflow in *"),
    (f"(/ {-2**63} -1)", "1: overflow in /"),
    ("(" * 20000, "1: nested more than 10000 deep"),
    ("(define f (lambda () (+ 1 (f)))) (f)", "1: nested more than 10000 deep"),
    ("(define f (lambda (x) (f (cons x x)))) (f 1)", "1: out of memory"),
], ids=lambda value: repr(value[:24]))
def test_lisp_explains_errors(lisp, program, message):
    result = run(lisp, input=program, preload=False, options="max_heap=16M")
    assert (result.returncode, result.stderr) == (1, f"stdin:{message}\n")


@pytest.mark.parametrize("path, cause", [("missing.lisp", "No such file"), (".", "Is a directory")])
def test_lisp_explains_an_unreadable_file(lisp, tmp_path, path, cause):
    result = run(lisp, path, preload=False, cwd=tmp_path)
    assert result.returncode == 1 and result.stderr.startswith(path) and cause in result.stderr


def test_lisp_makes_tail_calls_in_bounded_memory(lisp, observe):
    program = """(define even (lambda (n) (if (= n 0) 'even (odd (- n 1)))))
                 (define odd (lambda (n) (if (= n 0) 'odd (let ((m (- n 1))) (even m)))))
                 (print (even 1000001))"""
    output, managed = observe(lisp, input=program, options="max_heap=16M")
    assert output == "odd\n"
    assert managed["allocated_bytes"] > 4 * managed["max_heap_bytes"]


def test_lisp_sorts_while_its_objects_move(lisp, observe):
    output, managed = observe(lisp, EXAMPLES / "lisp" / "sort.lisp", options=STRESS)
    assert output == output_of_sort()
    assert moved_bytes(managed) > 0


@pytest.mark.parametrize("options", ["", STRESS])
def test_the_cache_serves_the_right_pages_and_stays_bounded(build_managed, observe, options):
    output, managed = observe(build_folder(build_managed, "cache"), options=options)
    requests, hits, allocated, live = map(int, re.findall(r"\d+", output))
    assert 0.8 * requests < hits < requests
    assert 0 < 2 * live < allocated
    assert moved_bytes(managed) > 0 or options != STRESS


# Several purges long. The first "early" is forgotten, and the words that begin with c stay.
WORDS = "early " + " ".join(f"w{i} c{i % 999}" for i in range(150000)) + " early" * 500


def test_the_malloc_version_counts_words(build):
    assert succeed(build(EXAMPLES / "words" / "malloc.c", *STRICT), input=WORDS) == "500 early\n"


@pytest.mark.parametrize("options", ["", STRESS])
def test_the_conservative_version_pins_its_texts(build_managed, observe, options):
    program = build_managed(EXAMPLES / "words" / "conservative.c", *STRICT)
    output, managed = observe(program, input=WORDS, options=options)
    assert output == "500 early\n"
    assert max(site["pins_bytes"] for site in managed["conservative_sites"]) >= 990 * 16


def test_the_precise_version_moves_its_words(build_managed, observe):
    program = build_managed(EXAMPLES / "words" / "precise.c", *STRICT)
    output, managed = observe(program, input=WORDS, options=STRESS)
    assert output == "500 early\n"
    assert managed["conservative_sites"] == [] and moved_bytes(managed) > 0


def public_names(text):
    return set(re.findall(r"\b(?:hh|HH)_\w*[^\W_]\b", text))


def test_the_manual_describes_just_the_public_names():
    header = (SOURCE / "include" / "hotheap.h").read_text()
    synopsis, description = MANUAL.split(".Sh EXAMPLES")[0].split(".Sh DESCRIPTION")
    assert public_names(synopsis) == public_names(description) == public_names(header)
    statistics = re.findall(r"uint64_t (\w+);", header.split("struct hh_stats {")[1].split("}")[0])
    items = " ".join(re.findall(r"^\.It Fa (.*)", description, re.M))
    assert sorted(re.findall(r"\w+", items)) == sorted(statistics) != []


def test_the_example_in_the_manual_runs(build_managed, tmp_path):
    example = re.search(r"^#include.*?^(?=\.Ed)", MANUAL, re.M | re.S)[0]
    (tmp_path / "list.c").write_text(example.replace(r"\e", "\\"))
    assert succeed(build_managed(tmp_path / "list.c", *STRICT), preload=False) == "3\n2\n1\n"
