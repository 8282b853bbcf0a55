"""The collector against its model. HOTHEAP_TEST_SEED repeats the choices of a failed run."""

import os
import random

import pytest
from harness import MIB, succeed

BUILDS = [
    (compiler, *flags)
    for compiler in ("gcc", "clang")
    for flags in (["-O0"], ["-O2"], ["-O3", "-flto"])
]

KNOBS = ("hotness", "cold_page", "cold_confidence", "relocate_all", "lazy_relocate")

# Configurations 1 to 18 in Table 2 of the HCSGC paper.
CONFIGURATIONS = [
    *((0, 0, 0, relocate_all, lazy) for relocate_all in (0, 1) for lazy in (0, 1)),
    *((1, cold_page, confidence, 0, lazy)
      for cold_page in (0, 1) for lazy in (0, 1) for confidence in (0, 0.5, 1)),
    *((1, 1, 0, 1, lazy) for lazy in (0, 1)),
]

STRESS = "stress=1,verify=1"

# What a run must have seen before it ends. It fails if it cannot get there.
RELOCATIONS = dict(cycles=40, by_mutators=1, by_collector=1)
YOUNG = dict(young=20, in_cycles=1, survived=1, promoted=1, slides=1, slid=1)
EVERYTHING = RELOCATIONS | YOUNG | dict(cut_short=1)
COLD = dict(frozen=2 * MIB, reheated=MIB, cold_cycles=10)


@pytest.fixture
def run_model(build_managed):
    def run(compiler, *flags, options, preload=False, odds=1000, least=EVERYTHING):
        seed = os.environ.get("HOTHEAP_TEST_SEED") or str(random.getrandbits(63))
        print(f"HOTHEAP_TEST_SEED={seed}")
        program = build_managed("stress/graph_model.c", *flags, compiler=compiler)
        output = succeed(program, seed, odds, *(f"{name}={value}" for name, value in least.items()),
                         options=options, preload=preload)
        print(output)
        figures = {name: int(value) for name, value in map(str.split, output.splitlines())}
        assert figures["seed"] == int(seed) and figures["nodes"] > 100
        assert not [name for name in least if figures[name] < least[name]]

    return run


@pytest.mark.parametrize("how", BUILDS, ids="".join)
def test_with_auto(run_model, how):
    run_model(*how, options=STRESS)


@pytest.mark.parametrize("number", range(1, 19))
def test_configuration_of_the_paper(run_model, number):
    knobs = ",".join(f"{knob}={value}" for knob, value in zip(KNOBS, CONFIGURATIONS[number - 1]))
    run_model(*BUILDS[number % len(BUILDS)], options=f"{STRESS},{knobs}")


def test_with_the_preload(run_model):
    run_model("gcc", "-O2", options=STRESS, preload=True)


def test_with_parallel_marking_and_copying(run_model):
    run_model("gcc", "-O2", options=f"{STRESS},gc_threads=3", least=EVERYTHING | dict(by_helpers=1))


def test_without_stress(run_model):
    run_model("gcc", "-O2", options="verify=1,relocate_all=on", least=RELOCATIONS)


def test_without_a_young_generation(run_model):
    run_model("gcc", "-O2", options=f"{STRESS},young=off", least=RELOCATIONS | dict(slid=1))


@pytest.mark.parametrize("options, also", [
    ("pause_target=1s", {}),
    ("pause_target=1s,gc_threads=3,relocate_all=on", dict(by_helpers=1, by_mutators=1)),
    ("pause_target=100us", dict(cut_short=1)),
])
def test_young_without_stress(run_model, options, also):
    run_model("gcc", "-O2", options=f"verify=1,young=on,young_size=1M,{options}", odds=4000,
              least=YOUNG | also)


@pytest.mark.parametrize("storage", ["compress", "plain", "file:{}"])
def test_cold_storage(run_model, tmp_path, storage):
    run_model("gcc", "-O2", options=f"{STRESS},cold_storage={storage.format(tmp_path)}",
              least=EVERYTHING | COLD)


def test_freezing_in_every_cycle_without_stress(run_model):
    run_model("gcc", "-O2", least=YOUNG | COLD,
              options="verify=1,hot_windows=1,min_cold_age=1,gc_threads=3,young=on,young_size=1M")
