"""A raw pointer holds its object wherever docs/roots.md says so, and nowhere else."""

import re

import pytest
from harness import SOURCE, succeed

OPTIONS = "relocate_all=on,verify=1"
SHARED = ("-shared", "-fPIC")

with_and_without_preload = pytest.mark.parametrize(
    "preload", [False, True], ids=["linked", "preloaded"])


def scenarios(*programs):
    folder = SOURCE / "tests/programs/roots"
    return [
        (program, name)
        for program in programs
        for name in re.findall(r"\bSCENARIO\((\w+)\)", (folder / f"{program}.c").read_text())
    ]


@with_and_without_preload
@pytest.mark.parametrize(
    "program, scenario", scenarios("registers", "stacks", "data", "unreadable"))
def test_root(build, build_managed, program, scenario, preload):
    succeed(build_managed(f"programs/roots/{program}.c"), scenario,
            build("programs/roots/library.c", *SHARED), preload=preload, options=OPTIONS)


@with_and_without_preload
@pytest.mark.parametrize(
    "flag", ["-ftls-model=initial-exec", "-mtls-dialect=gnu2", "-DLOCAL_WORDS=100000"])
def test_each_kind_of_thread_local_storage(build, build_managed, flag, preload):
    succeed(build_managed("programs/roots/data.c"), "loaded_library",
            build("programs/roots/library.c", *SHARED, flag), preload=preload, options=OPTIONS)


@pytest.mark.parametrize("scenario", ["new_threads_argument", "library_coming_and_going"])
def test_races_under_stress(build, build_managed, scenario):
    succeed(build_managed("programs/roots/data.c"), scenario,
            build("programs/roots/library.c", *SHARED), preload=False, options="stress=1,verify=1")
