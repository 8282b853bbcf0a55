"""Seeded input files, generated once for each folder."""

import functools
import itertools
import os
import random
import subprocess
from collections.abc import Iterator
from pathlib import Path

from workloads.command import WorkloadError

GIT_VARIABLES = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}


def vocabulary(rng: random.Random) -> list[str]:
    return ["".join(rng.choices("etaoinshrdlucmfw", k=rng.randint(3, 10))) for _ in range(5000)]


@functools.cache
def server_log(folder: Path) -> Path:
    rng = random.Random(1)
    words = vocabulary(rng)
    path = folder / "server.log"
    with path.open("w") as log:
        for second in range(120_000):
            page = "/".join(rng.choices(words, k=3))
            print(second, "GET", page, rng.choice((200, 304, 404)), rng.randrange(9999), file=log)
    return path


def commit_stream() -> Iterator[str]:
    """For git fast-import: each commit changes a few lines in a few source files."""
    rng = random.Random(2)
    words = vocabulary(rng)

    def lines(count: int) -> list[str]:
        return [" ".join(rng.choices(words, k=9)) + "\n" for _ in range(count)]

    files = {f"part{i % 5}/file{i}.c": lines(rng.randint(200, 1200)) for i in range(30)}
    blobs: dict[str, list[str]] = {name: [] for name in files}
    marks = itertools.count(1)
    commits = []
    for number in range(900):
        commit = f"commit refs/heads/main\ncommitter A <a@example.invalid> {number} +0000\ndata 0\n"
        for name in rng.sample(sorted(files), 3):
            for _ in range(4):
                at = rng.randrange(len(files[name]))
                files[name][at : at + 2] = lines(rng.randint(1, 3))
            mark, text = next(marks), "".join(files[name])
            blobs[name].append(f"blob\nmark :{mark}\ndata {len(text)}\n{text}\n")
            commit += f"M 100644 :{mark} {name}\n"
        commits.append(commit)

    # git stores a blob as a delta against the one before, so a file's versions go in together.
    # Reading such chains back fills git's cache of delta bases, as a real repository does.
    for versions in blobs.values():
        yield from versions
    yield from commits


@functools.cache
def git_history(folder: Path) -> tuple[Path, Path]:
    """A bare repository, and a file that lists its commits."""
    repository, commits = folder / "history.git", folder / "commits"

    def git(*words: str, stdin: str = "") -> str:
        result = subprocess.run(
            ["git", f"--git-dir={repository}", *words],
            env=os.environ | GIT_VARIABLES,
            input=stdin,
            capture_output=True,
            text=True,
        )
        if result.returncode != 0:
            raise WorkloadError(f"git {words[0]}: {result.stderr.strip()}")
        return result.stdout

    git("init", "--bare")
    git("fast-import", stdin="".join(commit_stream()))
    commits.write_text(git("rev-list", "main"))
    return repository, commits
