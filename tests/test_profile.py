"""What the mprotect sensor reports, `hotheap profile`, and runtimes that own SIGSEGV."""

import contextlib
import os
import re
import signal
import subprocess
import time

import pytest
from harness import COMMAND, MIB, TIMEOUT_SECONDS, environment, resolved, run, sites_through, succeed
from hazard_support import load, note_codes, periodic
from leak_support import leaks_by_name
from workloads.command import Command
from workloads.programs import HERE, python_script
from workloads.trial import Trial

SETS = ("dense", "sparse", "shared", "idle")


def latest_sites(folder):
    """Each set's site, or None. While the command runs, its report's name ends in a process id."""
    reports = [path for path in folder.iterdir() if re.fullmatch(r"report(\.\d+)?", path.name)]
    document = resolved(reports[0]) if reports else {"sites": []}
    return {name: max(sites_through(document, f"load_{name}"), key=lambda site: site["live_bytes"],
                      default=None) for name in SETS}


@contextlib.contextmanager
def touching(words, folder, condition, **arguments):
    """Runs programs/guard/touchers.c until its sites meet the condition, and yields them."""
    with subprocess.Popen(words, stdin=subprocess.PIPE, text=True, **arguments) as process:
        give_up = time.monotonic() + TIMEOUT_SECONDS / 4
        while not (all((sites := latest_sites(folder)).values()) and condition(sites)):
            if process.poll() == 77:
                pytest.skip("memory cannot be locked here")
            assert time.monotonic() < give_up and process.poll() is None, sites
            time.sleep(0.2)
        yield sites, process


def is_known(sites):
    return (sites["idle"]["idle_seconds"] or 0) > 1 and all(
        sites[name]["page_utilisation"] for name in ("dense", "sparse")
    ) and len(sites["shared"]["touches"]["threads"]) >= 2 and all(
        sites[name]["touches"]["reads"] > 200 for name in ("dense", "shared"))


@pytest.fixture(scope="module")
def profile(build, tmp_path_factory):
    """The sites in a periodic report, the process's id, and the command's summary."""
    folder = tmp_path_factory.mktemp("profile")
    report, summary = folder / "report", folder / "summary"
    words = [COMMAND, "profile", "-o", report, "--report-interval=200ms", "--huge-pages=off",
             build("programs/guard/touchers.c")]
    with summary.open("w") as stderr, touching(
        words, folder, is_known, env=environment(preload=False), stderr=stderr
    ) as (sites, process):
        pass
    assert process.returncode == 0
    return sites, load(report), summary.read_text()


def code_of(site):
    return {place["frames"][0]["function"]: place for place in site["touches"]["code"]}


def test_a_site_names_the_code_that_reads_and_writes_it(profile):
    sites, document, _ = profile
    assert document["sensor"]["name"] == "mprotect" and document["sensor"]["faults"] > 100
    reader, writer = code_of(sites["dense"])["read_all"], code_of(sites["sparse"])["write_one_per_page"]
    assert reader["reads"] > 0 == reader["writes"] and writer["writes"] > 0 == writer["reads"]
    assert reader["frames"][0]["file"].endswith("touchers.c")
    assert "read_all" not in code_of(sites["sparse"])
    assert sites["dense"]["touches"]["reads"] > sites["dense"]["touches"]["writes"]
    assert sites["sparse"]["touches"]["writes"] > sites["sparse"]["touches"]["reads"]


def test_a_site_names_the_threads_that_share_it(profile):
    sites, document, _ = profile
    main = document["process"]["pid"]
    readers = {name: {thread["id"] for thread in sites[name]["touches"]["threads"] if thread["reads"]}
               for name in SETS}
    assert readers["dense"] == {main} and len(readers["shared"] - {main}) == 2
    for thread in sites["shared"]["touches"]["threads"]:
        assert thread["node"] == 0 or os.path.exists(f"/sys/devices/system/node/node{thread['node']}")


def test_a_site_says_how_long_it_has_been_idle(profile):
    sites, document, summary = profile
    assert 1 < sites["idle"]["idle_seconds"] < document["process"]["elapsed_seconds"]
    assert sites["dense"]["idle_seconds"] == 0 and sites["idle"]["page_utilisation"] is None
    assert summary.count("idle for") == 1


def test_a_sparse_site_is_told_from_a_dense_one(profile):
    sites, _, summary = profile
    assert sites["sparse"]["page_utilisation"] == pytest.approx(1 / 32, abs=0.01)
    assert sites["dense"]["page_utilisation"] > 0.9
    assert "touched by write_one_per_page (touchers.c:" in summary
    [(pages, blocks)] = re.findall(
        r"these ([\d.]+) MiB stay resident for ([\d.]+) KiB of hot blocks; handles would", summary)
    assert float(blocks) == pytest.approx(float(pages) * 1024 / 32, rel=0.3)


def has_verdicts(sites):
    return all((sites[name][key] or 0) > 7 * MIB
               for name, key in (("dense", "hot_bytes"), ("idle", "cold_bytes")))


@pytest.mark.parametrize("mode", ["locked", "forked"])
def test_faults_give_verdicts_where_accessed_bits_cannot(build, tmp_path, mode):
    report = tmp_path / "report"
    with touching([build("programs/guard/touchers.c"), mode], tmp_path, has_verdicts,
                  env=environment(options=f"sensor=mprotect,{periodic(report)}")):
        assert ("advice_refused" in note_codes(report)) == (mode == "locked")


def test_the_other_sensor_measures_idleness_but_no_touches(build, tmp_path):
    report = tmp_path / "report"
    with touching([build("programs/guard/touchers.c")], tmp_path,
                  lambda sites: sites["idle"]["idle_seconds"],
                  env=environment(options=periodic(report))) as (sites, _):
        assert {(site["touches"], site["page_utilisation"]) for site in sites.values()} == {(None, None)}
        assert load(report)["sensor"]["faults"] is None


def test_profile_is_run_with_another_sensor():
    assert "sensor=mprotect" in run(COMMAND, "profile", "printenv", "HOTHEAP_OPTIONS", preload=False,
                                    options="sensor=off").stdout
    assert run(COMMAND, "profile", "sh", "-c", "exit 9", preload=False).returncode == 9
    assert "hotheap profile" in succeed(COMMAND, "help", "profile", preload=False)
    result = run(COMMAND, "profile", preload=False)
    assert result.returncode == 2 and "profile needs a command" in result.stderr


def test_the_collector_reads_roots_that_a_watch_protects(build_managed):
    succeed(build_managed("programs/guard/rooted.c"), "managed", options="sensor=mprotect,verify=on")


@pytest.mark.parametrize("mode, left", [("find-leaks", 3000), ("reclaim", 1000)])
def test_leaks_are_found_between_watches(build_managed, tmp_path, mode, left):
    report = tmp_path / "report"
    succeed(build_managed("programs/guard/rooted.c"), "from_malloc",
            options=f"sensor=mprotect,gc={mode},gc_exact=on,report={report}")
    document = resolved(report)
    assert document["sensor"]["watches"] >= 3
    assert leaks_by_name(document, "direct_blocks") == {"lose_block": pytest.approx(left, abs=5)}


def go_with_cgo(folder):
    succeed("go", "build", "-o", folder / "ledger", HERE / "ledger.go", preload=False,
            env={"CGO_ENABLED": "1", "GOCACHE": str(folder / "cache"), "GOPATH": str(folder / "go")})
    return Command([folder / "ledger"])


RUNTIMES = {
    "go": (go_with_cgo, 0),
    "java": (lambda _: Command(["java", "-Xmx256m", "-XX:-UsePerfData", HERE / "Nulls.java"]), 0),
    "faulthandler": (lambda _: python_script("crash.py"), -signal.SIGSEGV),
}


@pytest.mark.parametrize("name", RUNTIMES)
def test_a_runtime_that_owns_sigsegv_is_unchanged(name, tmp_path):
    make, status = RUNTIMES[name]
    command = make(tmp_path)
    expected = Trial(tmp_path, preload=False).run(command)
    assert expected.status == status and expected.stdout, expected.stderr
    assert (b"string_at" in expected.stderr) == (name == "faulthandler")
    assert Trial(tmp_path, preload=True, profiles=True, least_faults=200).run(command) == expected
