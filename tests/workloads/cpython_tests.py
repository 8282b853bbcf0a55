"""cpython_tests.py OUTCOMES PATTERN...: runs tests of CPython's own suite above a large heap.

A pattern is a module of the package `test`, optionally followed by a dot and a glob for the rest
of a test's name; one that starts with "-" excludes tests. The tests start at the end of standard
input, and each one's outcome goes to the JSON file OUTCOMES. No regrtest resource is enabled.
"""

import json
import sys
import unittest
from fnmatch import fnmatchcase

from ballast import above_ballast
from test import support
from test.support import socket_helper


def single_tests(suite):
    for member in suite:
        if isinstance(member, unittest.TestSuite):
            yield from single_tests(member)
        else:
            yield member


def matches(test, pattern):
    # The tests of test_ctypes live in ctypes.test.
    name = test.id().removeprefix("test.").replace("ctypes.test.", "test_ctypes.")
    return fnmatchcase(name, pattern) or fnmatchcase(name, f"{pattern}.*")


def select(patterns):
    excluded = [pattern[1:] for pattern in patterns if pattern.startswith("-")]
    for pattern in patterns:
        if pattern.startswith("-"):
            continue
        module = unittest.defaultTestLoader.loadTestsFromName(f"test.{pattern.split('.')[0]}")
        tests = [test for test in single_tests(module) if matches(test, pattern)]
        if not tests:
            sys.exit(f"no test matches {pattern}: is the package libpython3.11-testsuite missing?")
        yield from (test for test in tests if not any(matches(test, p) for p in excluded))


def run(tests):
    outcomes = {test.id(): "passed" for test in tests}
    result = unittest.TextTestRunner().run(unittest.TestSuite(tests))
    for outcome in ("skipped", "expectedFailures", "failures", "errors"):
        outcomes.update((test.id(), outcome) for test, _ in getattr(result, outcome))
    outcomes.update((test.id(), "unexpectedSuccesses") for test in result.unexpectedSuccesses)
    return outcomes


def main(outcomes_path, *patterns):
    support.use_resources = []
    support.verbose = 0
    # Not even "localhost" is to be resolved.
    socket_helper.HOST = socket_helper.HOSTv4
    socket_helper.bind_port.__defaults__ = (socket_helper.HOSTv4,)
    tests = list(select(patterns))
    with above_ballast():
        outcomes = run(tests)
    with open(outcomes_path, "w") as file:
        json.dump(outcomes, file)


if __name__ == "__main__":
    main(*sys.argv[1:])
