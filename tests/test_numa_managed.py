"""The managed heap in guests with several nodes. The kernel says where each object is."""

import json
import os
import random

import pytest
from guest import Machine, Node, run_in_guest, shell
from harness import BUILD
from managed_support import ON_DEMAND
from workloads.command import Command

MACHINES = {
    "two": Machine([Node(), Node(memory_mib=96)]),
    "four_and_cxl": Machine([*4 * [Node(memory_mib=192)], Node(cpus=0, memory_mib=128)]),
}
SCHEMES = ("aggressive", "hybrid", "relaxed")
SEED = os.environ.get("HOTHEAP_TEST_SEED") or str(random.getrandbits(63))

IN_CPUSET = """
mkdir -p /cpuset && mount -t cgroup -o cpuset none /cpuset && mkdir /cpuset/job
echo 0-3 >/cpuset/job/cpuset.cpus && echo 1,3 >/cpuset/job/cpuset.mems && echo $$ >/cpuset/job/tasks
HOTHEAP_OPTIONS=report=report.json exec "$@"
"""


def commands_for(name, build, build_managed):
    following, sub_graphs, limits = (build_managed(f"programs/numa/{program}.c")
                                     for program in ("following", "sub_graphs", "managed_limits"))
    container = build("programs/hazards/container.c", "-static")
    model = build_managed("stress/graph_model.c", "-O2")
    homes = sum(node.cpus for node in MACHINES[name].nodes)
    workers = f"{ON_DEMAND},gc_threads={homes}"

    def command(*words, options=""):
        return Command(words, {"HOTHEAP_OPTIONS": f"report=report.json,report_interval=off,{options}"})

    commands = {
        "allocates": command(following, "a_moved_thread_allocates_on_its_new_node"),
        "follows": command(following, "objects_follow_a_thread_there_and_back"),
        "parts": command(following, "objects_that_shared_a_page_part_ways"),
        "keeps": command(following, "the_collector_keeps_objects_on_their_nodes",
                         options=ON_DEMAND),
        "unit": command(sub_graphs, "a_young_sub_graph_goes_to_its_root", options=workers),
        "stress": command(model, SEED, "1000", "cycles=12", "young=10", "by_mutators=1", "slides=1",
                          options=f"stress=1,verify=1,gc_threads={2 * homes}"),
    }
    for scheme in SCHEMES:
        options = f"{workers},numa_scheme={scheme}"
        commands[f"spread {scheme}"] = command(sub_graphs, "one_sub_graph_per_node", options=options)
        commands[f"lopsided {scheme}"] = command(
            sub_graphs, "all_the_work_hangs_from_one_node", *["steals"] * (scheme == "relaxed"),
            options=options)
    works = (limits, "it_works_all_the_same")
    if name == "two":
        return commands | {
            "shares": command(following, "shared_objects_do_not_bounce"),
            "full": command(limits, "a_full_node_spills_over", "1", "112"),
            "policy": command(limits, "bound_to_node_1", limits, "a_memory_policy_decides"),
            "affinity": command(limits, "workers_keep_to_the_programs_processors", options="gc_threads=2"),
            "plugin": command(build("programs/managed/plugin_host.c"),
                              build_managed("programs/numa/eager_plugin.c", "-shared", "-fPIC")),
            "docker": command(container, "docker", *works, options="numa=local"),
            "systemd": command(container, "systemd", *works, options="gc_threads=2"),
            "off": command(*works, options="numa=off"),
            "bad node": command(limits, "idle_objects_freeze", options="cold_storage=node:7,hot_windows=1"),
        }
    return commands | {
        "tier": command(following, "frozen_objects_go_to_the_cold_node_and_come_back", "4",
                        options="cold_storage=node:4,cold_after=1h"),
        "large": command(following, "a_large_object_goes_to_one_of_its_users"),
        "limit": command(limits, "the_limit_holds_for_all_nodes_together"),
        "cpuset": shell(IN_CPUSET, limits, "only_nodes_1_and_3_are_used"),
    }


@pytest.fixture(scope="module")
def report_of(build, build_managed):
    """report_of(machine, command) checks that it succeeded. Each machine boots once."""
    outcomes = {}

    def report(machine, name):
        if machine not in outcomes:
            commands = commands_for(machine, build, build_managed)
            results = run_in_guest(BUILD, MACHINES[machine], list(commands.values()))
            outcomes[machine] = dict(zip(commands, results))
        outcome = outcomes[machine][name]
        assert outcome.status == 0 and not outcome.stderr, f"{outcome.stderr} HOTHEAP_TEST_SEED={SEED}"
        return json.loads(outcome.files["report.json"])

    return report


def notes(report):
    return {note["code"] for note in report["notes"]}


on_both = pytest.mark.parametrize("machine", MACHINES)


@on_both
@pytest.mark.parametrize("name", ["allocates", "keeps", "unit", "stress"])
def test_scenario(report_of, machine, name):
    assert report_of(machine, name)["managed"]["young"]["collections"] > 0


@on_both
def test_objects_follow_their_user_and_the_report_shows_it(report_of, machine):
    report = report_of(machine, "follows")
    assert report["managed"]["numa"]["followed_bytes"] > 0 < report["managed"]["locality_cycles"]
    samples = {(cell["thread_node"], cell["memory_node"]): cell["managed_samples"]
               for cell in report["numa"]["accesses"] if cell["managed_samples"]}
    assert {(0, 1), (1, 0), (1, 1)} <= set(samples) <= {(0, 0), (0, 1), (1, 0), (1, 1)}
    assert report["numa"]["migrations"]["to_users_bytes"] > 0


@on_both
def test_the_report_has_bytes_per_node_and_remote_use_per_type(report_of, machine):
    report = report_of(machine, "parts")
    (cell,) = [row for row in report["managed"]["types"] if row["name"] == "struct cell"]
    assert 0 < cell["remote"]["share"] < 1 and cell["remote"]["samples"] > 100
    nodes = report["numa"]["nodes"]
    assert all(bool(node["managed_bytes"]) == node["has_processors"] for node in nodes)


def test_shared_objects_do_not_bounce(report_of):
    assert report_of("two", "shares")["managed"]["locality_cycles"] > 0


def test_cold_storage_on_a_memory_only_node(report_of):
    assert report_of("four_and_cxl", "tier")["managed"]["cold_storage"]["reheated_bytes"] > 0


@on_both
@pytest.mark.parametrize("scheme", SCHEMES)
def test_locality_trace_with_a_worker_and_a_sub_graph_per_node(report_of, machine, scheme):
    numa = report_of(machine, f"spread {scheme}")["managed"]["numa"]
    assert numa["scheme"] == scheme and numa["locality_trace"] >= 0.95
    if scheme != "relaxed":
        assert numa["remote_steals"] == 0
    if scheme == "aggressive":
        assert numa["remote_objects"] < numa["local_objects"] / 20


@on_both
@pytest.mark.parametrize("scheme", SCHEMES)
def test_only_the_relaxed_scheme_steals_across_nodes(report_of, machine, scheme):
    numa = report_of(machine, f"lopsided {scheme}")["managed"]["numa"]
    assert (numa["remote_steals"] > 0) == (scheme == "relaxed")
    assert numa["locality_trace"] < 0.8


@pytest.mark.parametrize("machine, name", [
    ("two", "full"), ("two", "affinity"), ("two", "plugin"),
    ("four_and_cxl", "cpuset"), ("four_and_cxl", "limit"), ("four_and_cxl", "large"),
])
def test_it_holds_with_nodes_in_use(report_of, machine, name):
    assert report_of(machine, name)["managed"]["numa"]


@pytest.mark.parametrize("name, note", [
    ("policy", "numa_policy"), ("docker", "no_numa"), ("systemd", "numa_filtered"), ("off", None),
])
def test_it_stands_aside_and_says_why(report_of, name, note):
    report = report_of("two", name)
    assert report["managed"]["numa"] is None
    assert {code for code in notes(report) if "numa" in code} == ({note} - {None})


def test_a_missing_node_for_cold_storage_is_noted(report_of):
    report = report_of("two", "bad node")
    assert "bad_node" in notes(report) and report["managed"]["cold_storage"]["ever_frozen_bytes"] > 0
