"""Resource limits cost the program nothing that it would have had on glibc."""

import os
from pathlib import Path

import pytest
from harness import MIB, PRELOAD, run, succeed
from hazard_support import load, note_codes, periodic, succeed_with_mounts

SKIP_STATUS = 77


@pytest.fixture
def limits(build):
    return build("programs/hazards/limits.c")


@pytest.fixture
def workload(build):
    return build("programs/hazards/workload.c")


@pytest.fixture
def report(tmp_path):
    return tmp_path / "report"


def succeed_after(setup, *command, options):
    """Runs a line of shell, then turns that shell into the preloaded command."""
    return succeed("sh", "-ec", f'{setup}; exec "$@"', "sh", "env", f"LD_PRELOAD={PRELOAD}",
                   *command, preload=False, options=options)


@pytest.mark.parametrize("limit", ["-v", "-d"])
def test_address_space_limited_from_the_start(limits, report, limit):
    succeed_after(f"ulimit {limit} 262144", limits, "use_half_of_256_mib", report,
                  options=periodic(report))
    assert load(report)["sensor"]["windows"] > 0


def test_address_space_lowered_later(limits, report):
    succeed(limits, "lower_address_space", report, options=periodic(report))
    assert load(report)["sensor"]["windows"] > 0


@pytest.mark.parametrize("scenario, note", [
    ("few_mappings_left", "mapping_limit"),
    ("mappings_run_out_later", "mapping_limit"),
    ("locked_memory", "advice_refused"),
])
def test_sensor_gives_way(limits, report, scenario, note):
    result = run(limits, scenario, report, options=periodic(report))
    if result.returncode == SKIP_STATUS:
        pytest.skip(result.stdout.strip())
    assert (result.returncode, result.stderr) == (0, "")
    assert note in note_codes(report)


def own_memory_cgroup():
    """The folder of this process's memory cgroup, and the name of the file that holds a limit."""
    entries = (line.split(":", 2) for line in Path("/proc/self/cgroup").read_text().splitlines())
    paths = {controllers: path for _, controllers, path in entries}
    if "memory" in paths:
        return Path(f"/sys/fs/cgroup/memory{paths['memory']}"), "memory.limit_in_bytes"
    return Path(f"/sys/fs/cgroup{paths.get('', '')}"), "memory.max"


@pytest.fixture
def cgroup_of_128_mib():
    parent, limit_file = own_memory_cgroup()
    group = parent / f"hotheap-test-{os.getpid()}"
    try:
        group.mkdir()
    except OSError as error:
        pytest.skip(f"cannot create a cgroup: {error}")
    try:
        if not (group / limit_file).exists():
            pytest.skip("the memory controller is not delegated to child cgroups")
        (group / limit_file).write_text(str(128 * MIB))
        yield group
    finally:
        group.rmdir()


def test_freed_memory_does_not_pile_up_to_a_cgroup_limit(workload, report, cgroup_of_128_mib):
    output = succeed_after(f"echo $$ > '{cgroup_of_128_mib}/cgroup.procs'", workload, "in_phases",
                           report, options=periodic(report))
    assert output == "done\n"


def assert_unharmed(result):
    """A report that cannot be written earns at most one line."""
    assert result.returncode == 0, result.stderr
    assert len(result.stderr.splitlines()) <= 1
    assert result.stderr.startswith("hotheap: ") or not result.stderr


@pytest.mark.parametrize("scenario", ["small_file_size", "no_descriptors_left"])
def test_limit_that_stops_the_report(limits, report, scenario):
    assert_unharmed(run(limits, scenario, options=f"report={report}"))
    for path in report.parent.iterdir():
        assert path == report and load(path)["schema_version"] == 1


@pytest.mark.parametrize("target", ["missing/report", "file/report", "folder", "fifo", "x" * 300],
                         ids=lambda target: target[:16])
def test_unwritable_report_path(workload, tmp_path, target):
    (tmp_path / "file").touch()
    (tmp_path / "folder").mkdir()
    os.mkfifo(tmp_path / "fifo")
    result = run(workload, "briefly", options=periodic(tmp_path / target))
    assert_unharmed(result)
    assert result.stdout == "done\n"
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["fifo", "file", "folder"]
    assert (tmp_path / "fifo").is_fifo()


def test_full_disk_keeps_the_previous_report(workload, tmp_path):
    script = f"""mount -t tmpfs -o size=256k none '{tmp_path}'; cd '{tmp_path}'
                 echo previous > report
                 cat /dev/zero > filler 2> /dev/null || true
                 "$@" 2> /dev/null
                 ls -A; cat report"""
    output = succeed_with_mounts(script, workload, "briefly", options=periodic("report"))
    assert output.split() == ["done", "filler", "report", "previous"]


def test_reports_resume_when_the_disk_has_room(limits, tmp_path):
    script = f"""mount -t tmpfs -o size=256k none '{tmp_path}'; cd '{tmp_path}'
                 cat /dev/zero > filler 2> /dev/null || true
                 "$@"
                 ls -A"""
    output = succeed_with_mounts(script, limits, "disk_fills_and_empties", "report",
                                 options=periodic("report"))
    assert output.split() == ["report"]
