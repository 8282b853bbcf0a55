"""Subcommands, flags, options and their values. Help names them; only what is accepted counts."""

import json
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import COMMAND, run, succeed

# For each placeholder of the help, values that stand for all that it takes.
SAMPLES = {
    "TIME": ["500us", "5ms", "2s", "1.5min", "1h"],
    "SIZE": ["67108864", "65536K", "64M", "64MiB", "1.5G"],
    "COUNT": ["1", "2"],
    "N": ["1"],
    "0..1": ["0", "0.5", "1"],
    "NAME:...": ["main:libc.so.6+0x10"],
    "PATH": ["/dev/null"],
    "FILE": ["/dev/null"],
    "DIR": ["/"],
}

NEEDS = {"--reclaim-only": ["--gc=reclaim"]}


def help_of(*words: str) -> str:
    return succeed(COMMAND, "help", *words, preload=False)


def values(syntax: str) -> Iterator[str]:
    for choice in syntax.split("|"):
        prefix, placeholder = re.fullmatch(r"([a-z]+:|)(.*)", choice).groups()
        yield from (prefix + sample for sample in SAMPLES.get(placeholder, [placeholder]))


def spellings(usage: str) -> Iterator[list[str]]:
    for short, flag, syntax in re.findall(r"^  (?:(-\w), )?(--[\w-]+)(?:=(\S+))?", usage, re.M):
        for value in [[value] for value in values(syntax)] if syntax else [[]]:
            yield ["=".join([flag, *value])]
            if short:
                yield [short, *value]


def is_accepted(*words: str) -> bool:
    """Flags are read in order, so a bad one is refused before --help is seen."""
    return run(COMMAND, *words, "--help", preload=False).returncode == 0


def command_facts() -> set[str]:
    lines = []
    for name in re.findall(r"^  (\S+)", help_of(), re.M):
        lines.append([name])
        if name not in ("help", "--version"):
            usage = help_of("run" if name == "profile" else name)
            lines += ([name, *NEEDS.get(words[0].partition("=")[0], []), *words]
                      for words in spellings(usage))
    return {" ".join(["hotheap", *words]) for words in lines if is_accepted(*words)}


def option_facts() -> set[str]:
    """The values of an option are those of its flag: one table and one parser serve both."""
    with tempfile.TemporaryDirectory() as folder:
        succeed("true", options=f"report={folder}/report")
        defaults = json.loads(Path(folder, "report").read_text())["options"] | {"report": "none"}
    return {f"option {name}, by default {value}" for name, value in defaults.items()}
