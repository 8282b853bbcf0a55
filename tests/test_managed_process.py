"""The managed heap in the life of a process: loading, forks and exits."""

import pytest
from harness import BUILD, MIB, succeed
from hazard_support import SHARED, load, note_codes, require_namespaces

both_ways = pytest.mark.parametrize("preload", [False, True], ids=["linked", "preloaded"])


@pytest.fixture
def process(build_managed):
    return build_managed("programs/managed/process.c")


@both_ways
@pytest.mark.parametrize("options", ["stress=1", "relocate_all=on,lazy_relocate=on,gc_threads=2"])
def test_fork_while_threads_mutate_and_cycles_run(process, tmp_path, preload, options):
    processes = int(succeed(process, "fork_while_busy", preload=preload,
                            options=f"report={tmp_path}/%p,verify=1,{options}"))
    reports = [load(path) for path in tmp_path.iterdir()]
    assert len({report["process"]["pid"] for report in reports}) == processes
    assert all(report["managed"]["cycles"] > 0 for report in reports)


@both_ways
def test_fork_beside_a_locked_stream(process, preload):
    succeed(process, "allocates_with_a_stream_locked_during_a_fork", preload=preload)


@both_ways
def test_child_collects_unasked(process, preload):
    succeed(process, "child_collects_unasked", preload=preload, options="max_heap=16M")


@both_ways
@pytest.mark.parametrize("scenario", ["main_exits_last", "main_exits_first", "exit_while_busy"])
def test_process_ends(process, tmp_path, preload, scenario):
    options = f"report={tmp_path}/report,gc_threads=2"
    assert succeed(process, scenario, preload=preload, options=options) == "last\n"
    assert load(tmp_path / "report")["managed"]["cycles"] > 0


def test_threads_come_and_go_with_their_users(process):
    succeed(process, "threads_come_and_go_with_their_users", preload=False, options="gc_threads=2")


def test_only_the_preload_replaces_malloc(process):
    succeed(process, "malloc_is_from", "libc.so", preload=False)
    succeed(process, "malloc_is_from", "libhotheap-preload.so")


@both_ways
def test_loaded_by_dlopen(build, build_managed, tmp_path, preload):
    succeed(build("programs/managed/plugin_host.c"),
            build_managed("programs/managed/plugin.c", *SHARED), preload=preload,
            options=f"report={tmp_path}/%p,relocate_all=on,verify=1")
    [report] = map(load, tmp_path.iterdir())
    assert report["managed"]["cycles"] >= 4
    if preload:
        assert report["totals"]["live_bytes"] >= 8 * MIB


def test_without_proc(process, tmp_path):
    require_namespaces()
    succeed("unshare", "-rm", "sh", "-ec", 'mount -t tmpfs none /proc; exec "$@"', "sh", process,
            "grows_without_collecting", preload=False, options=f"report={tmp_path}/report")
    assert "no_collection" in note_codes(tmp_path / "report")
    managed = load(tmp_path / "report")["managed"]
    assert managed["cycles"] == 0 and managed["heap_bytes"] >= 64 * MIB


def test_it_leaves_half_of_the_spare_static_tls_to_other_libraries():
    """glibc keeps about 1,700 bytes for all that dlopen loads with the initial-exec model."""
    headers = succeed("readelf", "-lW", BUILD / ".libs/libhotheap.so", preload=False)
    [row] = [line.split() for line in headers.splitlines() if line.split()[:1] == ["TLS"]]
    assert int(row[5], 16) <= 896
