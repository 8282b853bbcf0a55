"""The accessed-bit sensor's verdicts, and the placement that follows from them."""

import contextlib
import re
import subprocess
import time
from pathlib import Path

import pytest
from harness import MIB, PRELOAD, TIMEOUT_SECONDS, environment, resolved, sites_through, succeed
from hazard_support import load, note_codes, periodic

SET_BYTES = 32 * MIB
BLOCK_SIZES = {"small": 64, "medium": 256 * 1024, "one-large": SET_BYTES}

needs_huge_pages = pytest.mark.skipif(
    "[never]" in Path("/sys/kernel/mm/transparent_hugepage/enabled").read_text(),
    reason="transparent huge pages are off",
)


class Subject:
    """A running programs/temperature.c."""

    def __init__(self, process, report):
        self.process, self.report = process, report
        self.left, self.right = (int(word, 16) for word in process.stdout.readline().split()[1:])

    def touch(self, left, right, step=1):
        print(left, right, step, file=self.process.stdin, flush=True)

    def wait_until(self, condition):
        give_up = time.monotonic() + TIMEOUT_SECONDS / 4
        while not (self.report.exists() and condition(document := resolved(self.report))):
            assert time.monotonic() < give_up and self.process.poll() is None, load(self.report)
            time.sleep(0.1)
        return document

    def wait_for_windows(self, count):
        first = self.wait_until(lambda document: True)["sensor"]["windows"]
        return self.wait_until(lambda document: document["sensor"]["windows"] >= first + count)

    def kernel_huge_bytes(self):
        rollup = Path(f"/proc/{self.process.pid}/smaps_rollup").read_text()
        return int(re.search(r"AnonHugePages: +(\d+)", rollup)[1]) * 1024


@pytest.fixture
def start(build, tmp_path):
    with contextlib.ExitStack() as stack:

        def start_subject(size, options="", watch=periodic):
            report = tmp_path / "report"
            process = subprocess.Popen(
                [build("programs/temperature.c"), str(size)], text=True, stdin=subprocess.PIPE,
                stdout=subprocess.PIPE, env=environment(options=f"{watch(report)},{options}"),
            )
            stack.callback(lambda: process.wait() == 0 or pytest.fail("the blocks changed"))
            stack.enter_context(process)
            return Subject(process, report)

        yield start_subject


def hot_share(figures):
    """None until nearly all of the bytes have a verdict."""
    hot, cold = (sum(row[key] or 0 for row in figures) for key in ("hot_bytes", "cold_bytes"))
    return hot / (hot + cold) if hot + cold > 0.95 * SET_BYTES else None


def shares(document):
    return [hot_share(sites_through(document, name)) for name in ("load_left", "load_right")]


def near(*wanted):
    return lambda document: shares(document) == pytest.approx(wanted, abs=0.06)


@pytest.mark.parametrize("kind", BLOCK_SIZES)
def test_verdicts_follow_a_phase_change(start, kind):
    subject = start(BLOCK_SIZES[kind])
    subject.touch(100, 0)
    subject.wait_for_windows(2)  # The first may have begun when each site had one block.
    document = subject.wait_until(near(1, 0))
    assert document["sensor"]["probes"] > 0
    assert sum(site["probed_pages"] for site in sites_through(document, "load_right")) > 100
    assert document["totals"]["hot_bytes"] == pytest.approx(SET_BYTES, rel=0.1)
    assert document["totals"]["cold_bytes"] == pytest.approx(SET_BYTES, rel=0.1)
    subject.touch(0, 100)
    subject.wait_until(near(0, 1))


@pytest.mark.parametrize("kind", ["small", "one-large"])
def test_a_partly_hot_site_gets_its_share(start, kind):
    subject = start(BLOCK_SIZES[kind])
    subject.touch(50, 20)
    subject.wait_until(near(0.5, 0.2))


def test_the_first_report_of_a_program_that_stopped_allocating_has_verdicts(start):
    subject = start(64, watch=lambda report: f"report={report}")
    document = subject.wait_until(lambda document: True)
    assert document["process"]["reason"] == "interval"
    assert document["sensor"]["windows"] >= 1
    assert document["totals"]["cold_bytes"] > 8 * MIB


def test_the_last_report_remembers_the_heap_before_it_was_freed(start):
    subject = start(64)
    subject.touch(100, 0)
    subject.wait_until(near(1, 0))
    subject.process.stdin.close()
    subject.process.wait()
    document = resolved(subject.report)
    assert document["totals"]["live_bytes"] < MIB
    assert document["at_peak"]["live_bytes"] == pytest.approx(2 * SET_BYTES, rel=0.03)
    left = [site["at_peak"] for site in sites_through(document, "load_left")]
    assert hot_share(left) > 0.9


def test_with_the_sensor_off_nothing_is_measured(start):
    subject = start(64, "sensor=off")
    document = subject.wait_until(lambda document: document["process"]["elapsed_seconds"] > 1.5)
    assert document["totals"]["live_bytes"] >= 2 * SET_BYTES
    assert document["sensor"]["name"] == "off" and document["sensor"]["probes"] == 0
    assert {site["hot_bytes"] for site in document["sites"]} == {None}
    assert document["totals"]["cold_bytes"] is None


def test_a_small_heap_says_why_it_has_no_verdicts(tmp_path):
    succeed("ls", options=f"report={tmp_path / 'report'}")
    assert load(tmp_path / "report")["totals"]["hot_bytes"] is None
    assert note_codes(tmp_path / "report") == {"heap_too_small"}


def demoted(document):
    return document["placement"]["demoted_bytes"]


def test_only_idle_pages_are_demoted_and_only_after_cold_after(start):
    subject = start(64, "cold_after=3s")
    subject.touch(100, 0)
    document = subject.wait_until(lambda document: demoted(document) > SET_BYTES / 2)
    assert document["process"]["elapsed_seconds"] >= 3
    assert demoted(document) == pytest.approx(SET_BYTES, rel=0.1)
    subject.touch(100, 100)
    subject.wait_until(lambda document: demoted(document) < MIB)


@pytest.mark.parametrize("cold_pages, demotes", [
    ("advise", True), pytest.param("off", False, marks=pytest.mark.long),
])
def test_the_kernel_is_told_of_every_idle_page(build, tmp_path, cold_pages, demotes):
    report, trace = tmp_path / "report", tmp_path / "trace"
    options = f"{periodic(report)},cold_after=0,huge_pages=off,cold_pages={cold_pages}"
    with subprocess.Popen(
        ["strace", "-fqo", trace, "-e", "trace=madvise", "-E", f"LD_PRELOAD={PRELOAD}",
         build("programs/temperature.c"), "64"],
        text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
        env=environment(preload=False, options=options),
    ) as process:
        subject = Subject(process, report)
        subject.touch(100, 0)
        subject.wait_until(near(1, 0))
        subject.wait_for_windows(2)

    # Probes of slabs are 64 KiB; only demotion advises a whole segment of them.
    segments = {int(start, 16) for start in
                re.findall(r"madvise\((0x\w+), 2097152, MADV_COLD", trace.read_text())}
    assert (subject.right & -(2 * MIB) in segments) == demotes
    assert len(segments) >= 12 if demotes else not segments


@needs_huge_pages
@pytest.mark.parametrize("kind", ["small", pytest.param("one-large", marks=pytest.mark.long)])
def test_hot_runs_get_huge_pages_and_lose_them_when_cold(start, kind):
    subject = start(BLOCK_SIZES[kind])
    subject.touch(0, 0)
    subject.wait_until(near(0, 0))
    assert subject.kernel_huge_bytes() == 0
    subject.touch(100, 0)
    subject.wait_until(lambda document: document["placement"]["huge_bytes"] > 0
                       and subject.kernel_huge_bytes() > 0)
    subject.touch(0, 0)
    subject.wait_until(lambda document: near(0, 0)(document) and subject.kernel_huge_bytes() == 0)


@needs_huge_pages
def test_a_huge_run_that_turns_sparse_is_split(start):
    subject = start(SET_BYTES)
    subject.touch(100, 0)
    subject.wait_until(lambda document: subject.kernel_huge_bytes() >= 4 * MIB)
    subject.touch(100, 0, step=2)
    subject.wait_until(lambda document: near(0.5, 0)(document) and subject.kernel_huge_bytes() == 0)


@needs_huge_pages
def test_the_librarys_own_tables_refuse_huge_pages():
    after = succeed("cat", "/proc/self/smaps").rpartition("libhotheap-preload.so\n")[2]
    following = re.findall(r"^Size: +(\d+) kB.*?^VmFlags:(.*?)$", after, re.M | re.S)[1:3]
    assert [size for size, flags in following if int(size) > 8192 and " nh" in flags]


def test_huge_pages_can_be_turned_off(start):
    subject = start(SET_BYTES, "huge_pages=off")
    subject.touch(100, 100)
    subject.wait_until(near(1, 1))
    assert subject.wait_for_windows(2)["placement"]["huge_bytes"] == 0
    assert subject.kernel_huge_bytes() == 0
