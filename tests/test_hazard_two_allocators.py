"""Blocks cross between the library and another allocator in the same process."""

import pytest
from harness import succeed
from hazard_support import SHARED


@pytest.mark.parametrize("binding", ["now", "lazy"])
@pytest.mark.parametrize("scenario", ["plugin_to_host", "host_to_plugin", "libc_to_plugin"])
def test_deepbind_plugin(build, scenario, binding):
    plugin = build("programs/hazards/deep_plugin.c", *SHARED, f"-Wl,-z,relro,-z,{binding}")
    succeed(build("programs/hazards/beside_glibc.c"), scenario, plugin, binding)


def test_blocks_of_glibcs_own_malloc(build):
    succeed(build("programs/hazards/beside_glibc.c"), "glibc_to_host")


@pytest.mark.parametrize("scenario",
                         ["mallocx_to_free", "malloc_to_dallocx", "jemalloc_alone", "control"])
def test_linked_jemalloc(build, scenario):
    succeed(build("programs/hazards/beside_jemalloc.c", "-ljemalloc"), scenario)


def test_settings_for_another_jemalloc_are_ignored(build):
    # A jemalloc that read these would complain and abort, or print statistics at exit.
    settings = {"MALLOC_CONF": "stats_print:true,abort_conf:true,no_such_option:1"}
    assert succeed(build("programs/hazards/workload.c"), "briefly", env=settings) == "done\n"
