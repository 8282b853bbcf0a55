"""Malloc's pages in guests with several nodes. programs/numa/malloc_pages.c asks the kernel where
they are. Its deadlines are in the guest's virtual time, which the host's load does not move."""

import json
from pathlib import Path

import pytest
from guest import Machine, Node, Outcome, run_in_guest, shell
from harness import BUILD, COMMAND, MIB, PRELOAD, succeed
from workloads.command import Command

DATA_BYTES = 8 * MIB
ALL_DATA = pytest.approx(DATA_BYTES, rel=0.1)
SIZES = {"small": 1024, "medium": 96 * 1024, "large": DATA_BYTES // 2}

TWO_NODES = [Node(memory_mib=128)] * 2

TIER, TIER_MIB = 4, 64
FOUR_NODES_AND_A_TIER = [Node(memory_mib=128)] * 4 + [Node(0, TIER_MIB)]

MIGRATE = "numa=migrate"

# With a report interval the sensor runs even on a heap as small as these.
COLD = f"cold_pages=node:{TIER},cold_after=1s,report_interval=1h"

POLICIES = {"membind": 0b10, "preferred": 0b10, "interleave": 0b1010}

CPUSET = """cd /sys/fs/cgroup; echo +cpuset >cgroup.subtree_control; mkdir $$
    echo {} >$$/cpuset.mems; echo $$ >$$/cgroup.procs; cd "$OLDPWD" """

# QEMU numbers its nodes without gaps. This lasts, so it comes last.
HIDE_NODES_0_AND_2 = """
    cd /sys/devices/system/node; mkdir /tmp/nodes /tmp/real; mount --bind . /tmp/real
    ln -s /tmp/real/node1 /tmp/real/node3 /tmp/nodes; echo 1,3 >/tmp/nodes/has_memory
    mount --bind /tmp/nodes .; cd "$OLDPWD" """


def preloaded(*words: str | int | Path, options: str, setup: str = "") -> Command:
    return shell(f'{setup}\nexec env "$@"', f"LD_PRELOAD={PRELOAD}",
                 f"HOTHEAP_OPTIONS={options}",
                 *(word if isinstance(word, Path) else str(word) for word in words))


@pytest.fixture(scope="module")
def scenario(build):
    program = build("programs/numa/malloc_pages.c")
    launchers = {"restrict": build("programs/numa/restrict.c", "-static"),
                 "container": build("programs/hazards/container.c", "-static")}

    def command(name, size, *nodes, options="", under=(), setup=""):
        return preloaded(*(launchers.get(word, word) for word in under), program, name, SIZES[size],
                         *nodes, options=options and f"{options},report=report", setup=setup)

    return command


def boot(nodes: list[Node], commands: dict[str, Command]) -> dict[str, Outcome]:
    machine = Machine(nodes, has_virtual_time=True)
    return dict(zip(commands, run_in_guest(BUILD, machine, [*commands.values()], bring=[PRELOAD])))


@pytest.fixture(scope="module")
def two(scenario) -> dict[str, Outcome]:
    return boot(TWO_NODES, {
        **{f"{name} {size}": scenario(name, size, 1, 0)
           for name in ("one_thread_after_another", "moved_thread", "freed_remotely")
           for size in ("small", "medium")},
        "off": scenario("freed_remotely", "small", 1, 0, options="numa=off"),
        **{f"migrate {size}": scenario("used_elsewhere", size, 0, 1, options=MIGRATE)
           for size in SIZES},
        "profile": scenario("used_elsewhere", "small", 0, 1, "keep", options="sensor=mprotect"),
        "shared": scenario("shared", "small", 0, 1, options=f"{MIGRATE},huge_pages=off"),
        "leaks": scenario("freed_remotely", "small", 1, 0, options="gc=find-leaks,gc_exact=on"),
        "systemd": scenario("without_witness", "large", options="sensor=mprotect",
                            under=("container", "systemd")),
    })


@pytest.fixture(scope="module")
def four(scenario) -> dict[str, Outcome]:
    both = f"{MIGRATE},{COLD}"
    return boot(FOUR_NODES_AND_A_TIER, {
        "moved": scenario("moved_thread", "small", 2, 0, 3, 1),
        "partitioned small": scenario("partitioned", "small", 0, 1, 2, 3,
                                      options=f"{MIGRATE},huge_pages=off"),
        "partitioned large": scenario("partitioned", "large", 0, 1, 2, 3, options=MIGRATE),
        **{f"{name} {size}": scenario(name, size, 2, TIER, options=COLD)
           for name in ("cools_and_warms", "recycled") for size in ("small", "medium")},
        **{f"corner {size}": scenario("warm_corner", size, 1, TIER, options=COLD)
           for size in ("small", "large")},
        "shrunk": scenario("shrunk", "medium", 2, TIER, options=COLD),
        "holes": scenario("holes_refilled", "small", 3, TIER, options=COLD),
        "full": scenario("tier_is_full", "large", 0, TIER, TIER_MIB, options=COLD),
        "cpuset": scenario("used_elsewhere", "large", 1, 2, "keep", options=both,
                           setup=CPUSET.format("1,3")),
        "no such node": scenario("let_cool", "large", 0, TIER, options=f"{COLD},cold_pages=node:7"),
        **{policy: scenario("used_elsewhere", "large", 1, 0, "keep", options=both,
                            under=("restrict", policy, mask)) for policy, mask in POLICIES.items()},
        **{under[1]: scenario("without_witness", "large", options=both, under=under)
           for under in [("container", "docker"), ("restrict", "refuse_moves", 0)]},
        "sparse": scenario("used_elsewhere", "large", 1, 3, "keep", options=MIGRATE,
                           setup=CPUSET.format("1,3") + HIDE_NODES_0_AND_2),
    })


def shares(outcome: Outcome) -> dict[str, float]:
    assert outcome.status == 0 and not outcome.stderr, outcome.stderr
    return {name: float(share) for name, share in map(str.split, outcome.stdout.splitlines())}


def report_of(outcome: Outcome) -> dict:
    shares(outcome)
    return json.loads(outcome.files["report"])


def notes(outcome: Outcome) -> set[str]:
    return {note["code"] for note in report_of(outcome)["notes"]}


def migrations(outcome: Outcome) -> dict[str, int]:
    return report_of(outcome)["numa"]["migrations"]


@pytest.mark.parametrize("size", ["small", "medium"])
@pytest.mark.parametrize("name", ["one_thread_after_another", "moved_thread", "freed_remotely"])
def test_a_thread_gets_memory_of_its_own_node(two, name, size):
    assert min(shares(two[f"{name} {size}"]).values()) >= 0.95


def test_a_thread_is_followed_over_four_nodes(four):
    assert min(shares(four["moved"]).values()) >= 0.95


def test_with_numa_off_memory_is_reused_across_nodes(two):
    assert shares(two["off"])["replaced"] < 0.5 and report_of(two["off"])["numa"] is None


def test_neither_libnuma_nor_blocks_on_their_way_home_are_taken_for_leaks(two):
    report = report_of(two["leaks"])
    assert report["numa"] and report["gc"]["leaked_bytes"] == 0


@pytest.mark.parametrize("size", SIZES)
def test_pages_follow_their_user_within_15_seconds(two, size):
    outcome = two[f"migrate {size}"]
    found = shares(outcome)
    assert found["built"] >= 0.95 and found["followed"] >= 0.8 and found["unused_stayed"] >= 0.8
    assert found["rebuilt"] >= 0.95
    assert migrations(outcome)["to_users_bytes"] == ALL_DATA and not notes(outcome)


@pytest.mark.parametrize("size", ["small", "large"])
def test_parts_of_one_site_go_to_different_nodes(four, size):
    assert min(shares(four[f"partitioned {size}"]).values()) >= 0.8


def test_shared_pages_do_not_bounce(two):
    numa = report_of(two["shared"])["numa"]
    assert {row["thread_node"] for row in numa["accesses"] if row["malloc_samples"] > 100} == {0, 1}
    assert numa["migrations"]["to_users_bytes"] <= 1.1 * DATA_BYTES


def test_a_profile_shows_remote_use_and_moves_nothing(two, tmp_path):
    assert shares(two["profile"])["followed"] == 0
    report = report_of(two["profile"])
    built_on, used_from = report["numa"]["nodes"]
    assert built_on["malloc_bytes"] == pytest.approx(1.25 * DATA_BYTES, rel=0.05)
    assert built_on["resident_bytes"] > built_on["malloc_bytes"] > 10 * used_from["resident_bytes"]
    samples = {(row["thread_node"], row["memory_node"]): row["malloc_samples"]
               for row in report["numa"]["accesses"]}
    assert samples[1, 0] > samples[0, 0] > 0
    assert max(report["sites"], key=lambda site: site["live_bytes"])["remote"]["share"] > 0.5
    (tmp_path / "report").write_bytes(two["profile"].files["report"])
    assert "--numa=migrate" in succeed(COMMAND, "report", tmp_path / "report", preload=False)


@pytest.mark.parametrize("size", ["small", "medium"])
def test_idle_pages_go_to_the_tier_and_come_back(four, size):
    outcome = four[f"cools_and_warms {size}"]
    assert min(shares(outcome).values()) >= 0.95 and not notes(outcome)
    moved = migrations(outcome)
    assert moved["to_cold_tier_bytes"] == ALL_DATA and moved["from_cold_tier_bytes"] == ALL_DATA


@pytest.mark.parametrize("size", ["small", "large"])
def test_the_hot_corner_of_an_idle_site_comes_back_alone(four, size):
    assert min(shares(four[f"corner {size}"]).values()) >= 0.95
    tier = report_of(four[f"corner {size}"])["numa"]["nodes"][TIER]
    assert not tier["has_processors"] and tier["malloc_bytes"] >= DATA_BYTES


@pytest.mark.parametrize("case", ["recycled small", "recycled medium", "shrunk"])
def test_recycled_memory_is_not_on_the_tier(four, case):
    assert min(shares(four[case]).values()) >= 0.95


def test_new_blocks_in_the_holes_of_cold_slabs_come_back(four):
    found = shares(four["holes"])
    assert found["in_holes"] >= 0.5 and found["refilled"] >= 0.95


def test_a_full_tier_is_noted_and_tried_again(four):
    found = shares(four["full"])
    assert found["sent"] < 0.5 and found["sent_later"] >= 0.95
    assert notes(four["full"]) == {"node_full"} and migrations(four["full"])["failed_bytes"] > MIB


def test_a_tier_that_is_missing_leaves_the_usual_advice(four):
    outcome = four["no such node"]
    assert shares(outcome)["sent"] == 0 and notes(outcome) == {"bad_node"}
    assert report_of(outcome)["placement"]["demoted_bytes"] == ALL_DATA


def test_nothing_leaves_the_cpuset(four):
    assert shares(four["cpuset"])["followed"] == 0 and notes(four["cpuset"]) == {"bad_node"}
    assert not any(migrations(four["cpuset"]).values())


def test_node_numbers_may_have_gaps(four):
    assert shares(four["sparse"])["followed"] >= 0.8 and not notes(four["sparse"])
    assert [node["id"] for node in report_of(four["sparse"])["numa"]["nodes"]] == [1, 3]


@pytest.mark.parametrize("policy", POLICIES)
def test_a_memory_policy_decides(four, policy):
    found = shares(four[policy])
    assert found["built"] == pytest.approx(1 / POLICIES[policy].bit_count(), abs=0.05)
    assert found["followed"] == 0 and notes(four[policy]) == {"numa_policy"}
    assert not any(migrations(four[policy]).values())


@pytest.mark.parametrize("case", ["docker", "refuse_moves"])
def test_refused_calls_are_noted(four, case):
    assert "no_numa" in notes(four[case])
    assert report_of(four[case])["placement"]["demoted_bytes"] == ALL_DATA


def test_no_call_is_made_unasked_under_a_filter_that_kills(two):
    assert notes(two["systemd"]) == {"numa_filtered"}


@pytest.mark.parametrize("nodes", [TWO_NODES, FOUR_NODES_AND_A_TIER], ids=["two", "four"])
def test_stress(build, nodes):
    """In real time, so that the processors race. With two nodes, one is also the tier."""
    options = f"{MIGRATE},cold_pages=node:{len(nodes) - 1},cold_after=0,report=report"
    command = preloaded(build("stress/malloc_model.c"), 1, 6, options=options)
    roomy = Machine([Node(node.cpus, 512) for node in nodes])
    (outcome,) = run_in_guest(BUILD, roomy, [command], bring=[PRELOAD])
    assert outcome.status == 0 and not outcome.stderr, outcome.stderr
    assert len(json.loads(outcome.files["report"])["numa"]["nodes"]) == len(nodes)
