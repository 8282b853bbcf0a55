"""Every function of hotheap.h, its errors, and the header itself."""

import signal

import pytest
from harness import BUILD, SOURCE, run, succeed
from managed_support import PROGRAMS, scenarios

LANGUAGES = [("gcc", "c11"), ("clang", "c11"), ("g++", "c++11"), ("clang++", "c++11")]


@pytest.mark.parametrize("program, scenario", scenarios("types", "references", "lifetimes"))
def test_scenario(build_managed, program, scenario):
    succeed(build_managed(f"programs/managed/{program}.c"), scenario, preload=False,
            options="relocate_all=on,verify=1")


@pytest.mark.parametrize("scenario, options, message", [
    *((name, "", "released handle") for name in (
        "deref_released", "deref_reused", "set_released", "release_twice", "get_released_weak",
        "release_weak_twice")),
    *((name, "", "not a managed object") for name in (
        "handle_to_foreign", "handle_to_interior", "retarget_to_foreign", "weak_to_foreign",
        "hash_of_foreign")),
    ("store_foreign", "verify=1", "slots-reach-objects"),
])
def test_misuse_aborts(build_managed, scenario, options, message):
    result = run(build_managed("programs/managed/misuse.c"), scenario, preload=False,
                 options=options)
    assert result.returncode == -signal.SIGABRT
    [line] = result.stderr.splitlines()
    assert line.startswith("hotheap: ") and message in line


def compile_header(compiler, standard, *flags):
    return run(compiler, f"-std={standard}", f"-I{SOURCE / 'include'}", "-x", standard[:-2],
               PROGRAMS / "header.c", *flags, preload=False)


@pytest.mark.parametrize("compiler, standard", LANGUAGES)
def test_header_is_strictly_conforming(tmp_path, compiler, standard):
    libraries = BUILD / ".libs"
    result = compile_header(compiler, standard, "-O2", "-pedantic", "-Wall", "-Wextra", "-Wshadow",
                            "-Wconversion", "-Werror", f"-L{libraries}", f"-Wl,-rpath,{libraries}",
                            "-lhotheap", "-o", tmp_path / "program")
    assert (result.returncode, result.stderr) == (0, "")
    succeed(tmp_path / "program", preload=False)


@pytest.mark.parametrize("compiler, standard", LANGUAGES)
def test_mistakes_do_not_compile(compiler, standard):
    def compiles(statement):
        result = compile_header(compiler, standard, "-fsyntax-only", f"-DMISTAKE={statement}")
        return result.returncode == 0

    assert compiles("HH_TYPE(struct node, left)")
    for statement in ("HH_TYPE(struct node, left, raw)", "HH_TYPE(struct node, key)",
                      "HH_TYPE(struct node, handle)", "node->left = child", "node = root",
                      "hh_deref(node->left)"):
        assert not compiles(statement), statement
    if "++" in standard:
        assert compiles("struct plain { hh_ref next; int key() { return 1; } }; HH_TYPE(plain, next)")
        assert not compiles("struct owner { hh_ref next; ~owner() {} }; HH_TYPE(owner, next)")
