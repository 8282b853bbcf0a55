"""For tests of saved reports: the formats, the fixtures, and paths of keys."""

import functools
import json
import re

from harness import COMMAND, SOURCE, run, succeed

FIXTURES = SOURCE / "tests" / "fixtures"
COMPLETE = FIXTURES / "report-v1-complete.json"


def report(*words, **arguments):
    return run(COMMAND, "report", *words, preload=False, **arguments)


@functools.cache
def formats():
    usage = succeed(COMMAND, "report", "--help", preload=False)
    names = re.search(r"--format=(\w+(?:\|\w+)+)", usage)[1].split("|")
    assert {"text", "json"} <= set(names)
    return names


def complete():
    return json.loads(COMPLETE.read_text())


def key_paths(value, path=()):
    """Each key of a document, as the tuple of keys that lead to it. Lists take no step."""
    if isinstance(value, list):
        return {found for entry in value for found in key_paths(entry, path)}
    if not isinstance(value, dict) or path == ("options",):
        return set()
    return {found for key, member in value.items()
            for found in {(*path, key)} | key_paths(member, (*path, key))}
