"""The whole malloc family and every C++ operator are replaced, and behave as on glibc."""

from xml.etree import ElementTree

import pytest
from harness import succeed
from hazard_support import SHARED

C_FUNCTIONS = """
    malloc calloc realloc reallocarray free free_sized free_aligned_sized memalign aligned_alloc
    posix_memalign valloc pvalloc malloc_usable_size malloc_trim mallinfo mallinfo2 __libc_malloc
    __libc_calloc __libc_realloc __libc_free __libc_memalign __libc_valloc __libc_pvalloc
""".split()
ALIGNED, NOTHROW = "St11align_val_t", "RKSt9nothrow_t"
OPERATORS = [
    name + aligned + nothrow
    for name in ("_Znwm", "_Znam", "_ZdlPv", "_ZdaPv")
    for aligned in ("", ALIGNED)
    for nothrow in ("", NOTHROW)
] + [name + aligned for name in ("_ZdlPvm", "_ZdaPvm") for aligned in ("", ALIGNED)]


def test_every_name_is_replaced(build):
    program = build("programs/hazards/c_api.c")
    missing = succeed(program, "supplied_by_library", *C_FUNCTIONS, *OPERATORS, "strlen")
    assert missing.split() == ["strlen"]


@pytest.mark.parametrize("scenario", [
    "impossible_sizes", "overflowing_products", "zero_and_null", "realloc_to_zero_frees",
    "calloc_clears_reused_blocks", "aligned_forms", "odd_alignments", "usable_size_is_ours_alone",
    "sized_frees", "libc_aliases", "free_keeps_errno", "trim_returns_memory", "statistics",
])
def test_c_function(build, scenario):
    succeed(build("programs/hazards/c_api.c"), scenario)


def test_mallopt_is_accepted_and_malloc_info_is_xml(build):
    output = succeed(build("programs/hazards/c_api.c"), "tuning_and_xml")
    assert ElementTree.fromstring(output).tag == "malloc"


@pytest.mark.parametrize("scenario", [
    "allocate_and_release", "fail_without_handler", "handler_gives_up", "handler_throws",
    "handler_makes_room",
])
class TestOperators:
    def test_in_a_program(self, build, scenario):
        succeed(build("programs/hazards/operators.cc"), scenario)

    def test_in_a_local_plugin_of_a_c_program(self, build, scenario):
        plugin = build("programs/hazards/operators.cc", *SHARED)
        succeed(build("programs/hazards/plugin_host.c"), plugin, scenario)


@pytest.mark.parametrize("replaced", ["-DPLAIN", "-DARRAY", "-DALIGNED", "-DPLAIN -DARRAY"])
def test_other_forms_forward_to_the_programs_own(build, replaced):
    program = build("programs/hazards/replaced_operators.cc", *replaced.split())
    expected = succeed(program, preload=False)
    assert expected.count("new") >= 3
    assert succeed(program) == expected
