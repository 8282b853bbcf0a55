import functools
import subprocess

import pytest
from harness import BUILD, SOURCE


@pytest.fixture(scope="session")
def build(tmp_path_factory):
    """build("programs/x.c", *flags) compiles a file below tests/, once, and returns the result."""

    @functools.cache
    def compile_once(source, *flags, compiler=None):
        path = SOURCE / "tests" / source
        output = tmp_path_factory.mktemp(path.stem) / path.stem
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

    def compile_and_link(source, *flags, compiler=None):
        return build(source, f"-I{SOURCE / 'include'}", *flags, f"-L{libraries}",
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
