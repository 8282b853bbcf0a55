"""The source keeps to its layers, and the library to its public face."""

import re

from harness import BUILD, PRELOAD, SOURCE, succeed

LAYERS = ["base", "os", "policy", "pages", "malloc", "sense", "trace", "profile", "leaks",
          "managed", "report", "runtime"]
MANAGED = BUILD / ".libs" / "libhotheap.so"


def exported(library):
    return set(succeed("nm", "-D", "--defined-only", "-j", library, preload=False).split())


def sources(pattern):
    found = sorted(SOURCE.glob(pattern))
    assert found
    return [(path, path.read_text()) for path in found]


def test_a_layer_includes_only_those_below_it():
    for path, text in sources("src/*/*.[ch]"):
        allowed = LAYERS[: LAYERS.index(path.parent.name) + 1]
        if path.parent.name == "policy":
            allowed.remove("os")
        assert set(re.findall(r'#include "([^/"]*)', text)) <= set(allowed), path


def test_only_the_os_layer_makes_system_calls():
    for path, text in sources("src/*/*.[ch]") + sources("[pa]*/*.[ch]"):
        assert path.parent.name == "os" or not re.search(r"\b(SYSCALL|raw_syscall)\(", text), path


def test_the_library_exports_just_what_its_version_script_names():
    script = (SOURCE / "preload/exports.map").read_text().split("global:")[1].split("local:")[0]
    listing = exported(PRELOAD)
    operators = [name for name in listing if name.startswith("_Z")]
    assert len(operators) == 20
    assert set(listing) - set(operators) == set(re.findall(r"(\w+);", script)) | exported(MANAGED)


def test_the_managed_library_exports_just_what_its_header_declares():
    header = (SOURCE / "include/hotheap.h").read_text()
    declared = re.findall(r"^(?!static|typedef|char hh_is|template)\w[\w *]*\b(hh_\w+)(?:\(|;| __attr)",
                          header, re.M)
    assert exported(MANAGED) == set(declared)


def test_the_library_needs_only_glibc():
    needed = re.findall(r"NEEDED +(\S+)", succeed("objdump", "-p", PRELOAD, preload=False))
    assert all(name.startswith(("libc.so", "ld-linux")) for name in needed) and needed


def test_an_installed_copy_runs_and_uninstalls(tmp_path):
    make = ("make", "-s", "-C", BUILD, f"DESTDIR={tmp_path}", "prefix=/opt/x")
    quiet = dict(preload=False, env={"MAKEFLAGS": ""})
    succeed("sh", "-c", '"$@" 2>&1', "sh", *make, "install", **quiet)
    files = {str(path.relative_to(tmp_path / "opt/x")) for path in tmp_path.rglob("*")
             if path.is_file()}
    assert files == {"bin/hotheap", "lib/libhotheap-preload.so", "share/man/man1/hotheap.1",
                     "share/man/man3/hotheap.3", "share/man/man7/hotheap.7", "include/hotheap.h",
                     "lib/libhotheap.so", "lib/libhotheap.so.0", "lib/libhotheap.so.0.0.0",
                     "lib/pkgconfig/hotheap.pc", "share/bash-completion/completions/hotheap"}
    maps = succeed("sh", "-c", '"$0" run cat /proc/self/maps 2>/dev/null',
                   tmp_path / "opt/x/bin/hotheap", preload=False)
    assert str(tmp_path / "opt/x/lib/libhotheap-preload.so") in maps
    succeed(*make, "uninstall", **quiet)
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
