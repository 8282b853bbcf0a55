"""About a second of deterministic, allocation-heavy work for each program.

Each entry of PROGRAMS takes a folder for its generated inputs, which later calls reuse.

A caller can hold a program at a large heap for as long as it likes by holding back the last
quarter of its standard input, and the end of file. The scripts, which need no input, wait for the
end of file halfway through. Only g++ cannot be held: it reads all its input first.
"""

from collections.abc import Callable
from pathlib import Path

from workloads import inputs
from workloads.command import Command

HERE = Path(__file__).resolve().parent

# The distribution's interpreter, not whichever one a version manager has put on the PATH.
PYTHON = "/usr/bin/python3"


def python_script(name: str) -> Command:
    return Command([PYTHON, HERE / name], {"PYTHONMALLOC": "malloc", "PYTHONHASHSEED": "0"})


def lua_script(name: str) -> Command:
    return Command(["lua5.4", HERE / name])


def git(folder: Path) -> Command:
    repository, commits = inputs.git_history(folder)
    words = ["git", f"--git-dir={repository}", "diff-tree", "--stdin"]
    words += ["--stat", "--patch", "--word-diff", "--patience"]
    return Command(words, inputs.GIT_VARIABLES, stdin=commits)


def xz(folder: Path) -> Command:
    return Command(["xz", "-T2", "-4", "--block-size=1MiB"], stdin=inputs.server_log(folder))


PROGRAMS: dict[str, Callable[[Path], Command]] = {
    "python3": lambda _: python_script("orders.py"),
    "perl": lambda _: Command(["perl", HERE / "concordance.pl"], {"PERL_HASH_SEED": "0"}),
    "lua": lambda _: lua_script("world.lua"),
    "git": git,
    "sqlite3": lambda _: Command(["sqlite3", "-init", "/dev/null"], stdin=HERE / "shop.sql"),
    "g++": lambda _: Command(["g++", "-std=c++17", "-O1", "-S", "-o", "-", HERE / "tables.cc"]),
    "xz": xz,
    "node": lambda _: Command(["node", HERE / "messages.js"]),
    "java": lambda _: Command(["java", "-Xmx256m", "-XX:-UsePerfData", HERE / "Archive.java"]),
}
