"""The source keeps to its layers, and the library to its public face."""

import re

from harness import BUILD, PRELOAD, SOURCE, succeed

LAYERS = ["base", "os", "policy", "pages", "malloc", "sense", "trace", "profile", "leaks",
          "managed", "report", "runtime"]
COMMAND_LAYERS = ["support", "document", "symbols", "merge", "analysis", "render", "page", "run",
                  "top", "doctor"]
MANAGED = BUILD / ".libs" / "libhotheap.so"
REPLACED = """
    malloc free calloc realloc reallocarray cfree free_sized free_aligned_sized
    posix_memalign aligned_alloc memalign valloc pvalloc malloc_usable_size
    mallinfo mallinfo2 malloc_info malloc_stats malloc_trim mallopt
    __libc_malloc __libc_free __libc_calloc __libc_realloc __libc_reallocarray
    __libc_memalign __libc_valloc __libc_pvalloc __libc_mallinfo __libc_mallopt
    dallocx sdallocx rallocx xallocx sallocx
    dlopen dlclose dl_iterate_phdr
    clone unshare setns capset prctl syscall
    __register_atfork _exit _Exit pipe2 mincore
"""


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


def test_a_folder_of_the_command_includes_only_those_below_it():
    for path, text in sources("tools/hotheap/*/*.[ch]"):
        allowed = ["base", "os", "policy", *COMMAND_LAYERS[: COMMAND_LAYERS.index(path.parent.name) + 1]]
        assert set(re.findall(r'#include "([^/"]*)', text)) <= set(allowed), path


def test_only_the_os_layer_makes_system_calls():
    for path, text in sources("src/*/*.[ch]") + sources("[pa]*/*.[ch]"):
        assert path.parent.name == "os" or not re.search(r"\b(SYSCALL|raw_syscall)\(", text), path


def test_the_preload_exports_what_it_replaces_with_no_version_and_the_api_with_one():
    listing = exported(PRELOAD)
    operators = {name for name in listing if re.fullmatch(r"_Z(nw|na|dl|da)\w+", name)}
    assert len(operators) == 20
    assert listing - operators == set(REPLACED.split()) | exported(MANAGED)


def test_the_managed_library_exports_just_what_its_header_declares():
    header = (SOURCE / "include/hotheap.h").read_text()
    declared = re.findall(r"^(?!static|typedef|char hh_is|template)\w[\w *]*\b(hh_\w+)(?:\(|;| __attr)",
                          header, re.M)
    versioned = {name for name in exported(MANAGED) if not name.startswith("HOTHEAP_")}
    assert all("@@HOTHEAP_" in name for name in versioned)
    assert {name.split("@")[0] for name in versioned} == set(declared)


def test_the_library_needs_only_glibc():
    needed = re.findall(r"NEEDED +(\S+)", succeed("objdump", "-p", PRELOAD, preload=False))
    assert all(name.startswith(("libc.so", "ld-linux")) for name in needed) and needed
