import functools
import hashlib
import os
import subprocess
from pathlib import Path

import pytest
from harness import BUILD, SOURCE


@pytest.fixture(scope="session")
def build(tmp_path_factory):
    """build("programs/x.c", *flags) compiles a file below tests/, once, and returns the result."""

    def folder_for(path, *how):
        """HOTHEAP_TEST_PROGRAMS keeps the programs, for a second run where there is no compiler."""
        if not (kept := os.environ.get("HOTHEAP_TEST_PROGRAMS")):
            return tmp_path_factory.mktemp(path.stem)
        folder = Path(kept, hashlib.sha256(repr((path, *how)).encode()).hexdigest()[:16])
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    @functools.cache
    def compile_once(source, *flags, compiler=None):
        path = SOURCE / "tests" / source
        output = folder_for(path, compiler, *sorted(map(str, flags))) / path.stem
        if output.exists():
            return output
        default, standard = ("g++", "gnu++17") if path.suffix == ".cc" else ("gcc", "gnu11")
        # Without -fno-builtin the compiler removes or rewrites the very calls under test.
        subprocess.run(
            [compiler or default, f"-std={standard}", "-D_GNU_SOURCE", "-O2", "-g", "-pthread",
             "-fno-builtin", f"-I{SOURCE / 'tests'}", path, "-o", output, *map(str, flags)],
            check=True,
        )
        return output

    return compile_once


@pytest.fixture(scope="session")
def build_managed(build):
    """Like build, for a program that includes hotheap.h and links libhotheap.so."""
    libraries = BUILD / ".libs"
    sanitizer_flags = os.environ.get("HOTHEAP_TEST_CFLAGS", "").split()  # for the inline barriers

    def compile_and_link(source, *flags, compiler=None):
        return build(source, f"-I{SOURCE / 'include'}", *sanitizer_flags, *flags, f"-L{libraries}",
                     f"-Wl,-rpath,{libraries}", "-lhotheap", compiler=compiler)

    return compile_and_link


def pytest_unconfigure(config):
    if hasattr(config, "workerinput"):
        return
    stats = config.pluginmanager.get_plugin("terminalreporter").stats
    passed, failed, errors, skipped = (
        len(stats.get(outcome, ())) for outcome in ("passed", "failed", "error", "skipped")
    )
    print(f"{passed} passed, {failed + errors} failed" + (f", {skipped} skipped" if skipped else ""))
