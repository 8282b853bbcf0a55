"""A pytest plugin under which the usual tests cross-compile their programs, and emulate them.

Only subprocess.run is redirected, so a test that talks to a running process cannot be used.
"""

import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from harness import BUILD, TIMEOUT_SECONDS

from aarch64.system import Guest

ROOT = BUILD / "root"
COMPILERS = ("gcc", "g++")
ELF_FOR_AARCH64 = (b"\x7fELF", b"\xb7\0")
QEMUS_LAST_WORDS = re.compile(r"qemu: uncaught target signal .*\n")

run_natively = subprocess.run


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--page-size", default="4096", help="what qemu-user tells programs")
    parser.addoption("--guest", action="store_true", help="use qemu-system instead")


def is_foreign(program: str) -> bool:
    if not os.path.isfile(program):
        return False
    with open(program, "rb") as file:
        header = file.read(20)
    return (header[:4], header[18:]) == ELF_FOR_AARCH64


def run_in_qemu_user(page_size: str, words: list[str], arguments: dict[str, Any]) -> Any:
    variables = dict(arguments.pop("env"))
    preload = ["-E", f"LD_PRELOAD={variables.pop('LD_PRELOAD', '')}"]  # not into qemu itself
    qemu = ["qemu-aarch64", "-cpu", "max,pauth-impdef=on", "-p", page_size, "-L", ROOT, *preload]
    result = run_natively([*qemu, *words], env=variables, **arguments)
    if result.returncode < 0 and arguments.get("text"):
        result.stderr = QEMUS_LAST_WORDS.sub("", result.stderr)
    return result


def run_in_guest(guest: Guest, words: list[str], arguments: dict[str, Any]) -> Any:
    variables = dict(arguments["env"].items() - os.environ.items())
    stdin = arguments.get("input", b"")
    result: Any = guest.run(words, variables, Path(arguments.get("cwd", "/tmp")),
                            os.fsencode(stdin), arguments.get("timeout", TIMEOUT_SECONDS))
    if arguments.get("text"):
        result.stdout, result.stderr = os.fsdecode(result.stdout), os.fsdecode(result.stderr)
    return result


@pytest.fixture(scope="session", autouse=True)
def emulation(pytestconfig: pytest.Config,
              tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    guest = Guest(BUILD, tmp_path_factory.getbasetemp()) if pytestconfig.option.guest else None

    def run(command: list[Any], **arguments: Any) -> Any:
        program, *rest = words = [str(word) for word in command]
        if program in COMPILERS:
            return run_natively([f"aarch64-linux-gnu-{program}", f"--sysroot={ROOT}", *rest],
                                **arguments)
        if not is_foreign(program):
            return run_natively(words, **arguments)
        if guest:
            return run_in_guest(guest, words, arguments)
        return run_in_qemu_user(pytestconfig.option.page_size, words, arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(subprocess, "run", run)
        yield
    if guest:
        guest.stop()
