"""The fenced blocks of README.md and docs/. What follows a fence says how its block is tested:

    text                  output, or a file's format: not run
    sh                    run with the page's other commands
    console               the same for the lines after "$ "; the others are printed, but for numbers
    c, python             quoted from an example, or else compiled and run
    LANGUAGE file=NAME    saved under that name, for a command of the page to use
    sh run-by=SCRIPT      each command stands in that script
    LANGUAGE needs=THING  cannot be run by the tests

The examples of hotheap(1) and hotheap(7) count as blocks of commands.
"""

import re
from typing import NamedTuple

from harness import SOURCE


class Block(NamedTuple):
    page: str
    line: int
    language: str
    mark: str
    argument: str
    text: str

    def __str__(self):
        return f"{self.page}:{self.line}"


def blocks_in(page: str, text: str) -> list[Block]:
    found = []
    for match in re.finditer(r"^ *(```+|~~~+)([^\n]*)\n(.*?)^ *\1 *$", text, re.M | re.S):
        language, _, rest = match[2].partition(" ")
        mark, _, argument = rest.partition("=")
        line = text.count("\n", 0, match.start()) + 1
        found.append(Block(page, line, language, mark, argument, match[3]))
    return found


def examples_in(page: str) -> list[Block]:
    text = (SOURCE / page).read_text()
    found = []
    for match in re.finditer(r"^\.Dl ([^\n]*\n)|^\.Bd -literal[^\n]*\n(.*?)^\.Ed", text, re.M | re.S):
        commands = (match[1] or match[2]).replace(r"\e", "\\")
        language = "console" if commands.startswith("$ ") else "sh"
        found.append(Block(page, text.count("\n", 0, match.start()) + 1, language, "", "", commands))
    return found


BLOCKS = [block for path in [SOURCE / "README.md", *sorted(SOURCE.glob("docs/**/*.md"))]
          for block in blocks_in(str(path.relative_to(SOURCE)), path.read_text())]
BLOCKS += examples_in("man/hotheap.1") + examples_in("man/hotheap.7")


def select(**wanted: str) -> list[Block]:
    return [block for block in BLOCKS
            if all(getattr(block, name) == value for name, value in wanted.items())]
