"""cold_pages=pageout, in a guest with zram. programs/paging.c itself asks the kernel where its
pages are, and checks their contents; the tests here hold the report to that."""

import json
import re

import pytest
from guest import Machine, Outcome, run_in_guest, shell
from harness import BUILD, COMMAND, MIB, PRELOAD, succeed
from hazard_support import load
from workloads.command import Command

COLD_BYTES = 16 * MIB
COUNTER_LAG = 65 * 4096  # Linux 6.1 adds a thread's faults to VmSwap only when it has over 64.
BLOCK_SIZES = {"small": 1024, "one-large": COLD_BYTES}

# With a report interval the sensor runs even on a heap as small as these.
OPTIONS = "cold_pages=pageout,cold_after=1s,report=report,report_interval=1s"

DENY_SWAP = """cd /sys/fs/cgroup; echo +memory >cgroup.subtree_control; mkdir denied
    echo 0 >denied/memory.swap.max; echo $$ >denied/cgroup.procs; cd "$OLDPWD" """
SHRINK_SWAP = """swapoff /dev/zram0; mkswap /dev/zram0 8192 >/dev/null; swapon /dev/zram0"""


@pytest.fixture(scope="module")
def outcomes(build) -> dict[str, Outcome]:
    program = build("programs/paging.c")

    def scenario(name: str, *arguments: str, size: int = COLD_BYTES, setup: str = "") -> Command:
        return shell(f'{setup}\nexec env "$@"', f"LD_PRELOAD={PRELOAD}", program, name, str(size),
                     *arguments, HOTHEAP_OPTIONS=OPTIONS)

    commands = {
        **{kind: scenario("idle", size=size) for kind, size in BLOCK_SIZES.items()},
        **{name: scenario(name) for name in ("freed", "cycling", "warm_corner", "trickle")},
        "denied": scenario("short_of_swap", "no_swap", setup=DENY_SWAP),
        "late": scenario("short_of_swap", "no_swap", "/dev/zram0", setup="swapoff /dev/zram0"),
        "full": scenario("short_of_swap", "swap_full", setup=SHRINK_SWAP),
    }
    results = run_in_guest(BUILD, Machine(swap_mib=128, has_virtual_time=True),
                           list(commands.values()), bring=[PRELOAD])
    return dict(zip(commands, results))


def report_of(outcome: Outcome, name: str) -> dict:
    assert outcome.status == 0 and not outcome.stderr, outcome.stderr
    return json.loads(outcome.files[name])


def notes(report: dict) -> set[str]:
    return {note["code"] for note in report["notes"]}


def as_text(report: dict, folder) -> str:
    (folder / "report").write_text(json.dumps(report))
    return succeed(COMMAND, "report", folder / "report", preload=False)


ALL_COLD = pytest.approx(COLD_BYTES, rel=0.05)


@pytest.mark.parametrize("kind", BLOCK_SIZES)
def test_idle_pages_go_to_swap_and_come_back_whole(outcomes, kind, tmp_path):
    out, back = (report_of(outcomes[kind], name) for name in ("out", "back"))
    assert out["page_out"]["paged_out_bytes"] == out["page_out"]["in_swap_bytes"] == ALL_COLD
    assert out["page_out"]["evictable_bytes"] is None and not notes(out)
    assert out["totals"]["resident_bytes"] < out["totals"]["live_bytes"] / 2
    assert back["page_out"]["returned_bytes"] == ALL_COLD
    assert re.search(r"paged out 1[56]\S* MiB", as_text(out, tmp_path))


def test_freeing_is_not_coming_back(outcomes):
    figures = report_of(outcomes["freed"], "out")["page_out"]
    assert figures["paged_out_bytes"] == ALL_COLD and figures["in_swap_bytes"] < MIB
    assert figures["returned_bytes"] < MIB / 4 and figures["idle_threshold_seconds"] == 1


def test_a_program_that_cycles_through_its_data_is_soon_left_alone(outcomes):
    assert report_of(outcomes["cycling"], "cycling")["page_out"]["idle_threshold_seconds"] > 2
    found_in_swap = [float(share) > 0.5 for share in outcomes["cycling"].stdout.split()]
    assert len(found_in_swap) == 6 and sum(found_in_swap) <= 2


def test_the_hot_corner_of_an_idle_site_comes_back_only_once(outcomes):
    figures = report_of(outcomes["warm_corner"], "out")["page_out"]
    assert figures["returned_bytes"] == pytest.approx(COLD_BYTES / 32, abs=COUNTER_LAG)


def test_pages_that_trickled_back_go_again(outcomes):
    assert report_of(outcomes["trickle"], "out")["page_out"]["paged_out_bytes"] > 1.1 * COLD_BYTES


@pytest.mark.parametrize("case", ["denied", "late"])
def test_without_swap_the_report_says_what_could_have_been_evicted(outcomes, case, tmp_path):
    report = report_of(outcomes[case], "short")
    assert notes(report) == {"no_swap"}
    assert report["page_out"]["paged_out_bytes"] == 0
    assert report["page_out"]["evictable_bytes"] == ALL_COLD
    text = as_text(report, tmp_path)
    assert "nothing could be evicted" in text and "MiB could have been" in text


def test_swap_that_turns_up_later_is_used(outcomes):
    report = report_of(outcomes["late"], "out")
    assert report["page_out"]["in_swap_bytes"] == ALL_COLD and not notes(report)


def test_full_swap_is_noted(outcomes):
    report = report_of(outcomes["full"], "short")
    assert notes(report) == {"swap_full"}
    assert report["page_out"]["in_swap_bytes"] == pytest.approx(8 * MIB, rel=0.1)


def test_nothing_is_claimed_by_default(tmp_path):
    succeed("ls", options=f"report={tmp_path / 'report'}")
    assert load(tmp_path / "report")["page_out"] is None
