"""The allocator against its model. HOTHEAP_TEST_SEED repeats the choices of a failed run."""

import os
import random

import pytest
from harness import MIB, succeed
from hazard_support import load


@pytest.fixture
def seed():
    return os.environ.get("HOTHEAP_TEST_SEED") or str(random.getrandbits(63))


def run_model(build, report, seed, seconds, options):
    output = succeed(build("stress/malloc_model.c"), seed, seconds,
                     options=f"report={report},{options}")
    assert output == f"seed {seed}\n"
    document = load(report)
    assert document["totals"]["live_bytes"] < MIB
    return document


def test_while_pages_are_probed_and_demoted(build, tmp_path, seed):
    report = run_model(build, tmp_path / "report", seed, 6, "cold_after=500ms")
    assert report["sensor"]["probes"] > 0


def test_without_the_sensor(build, tmp_path, seed):
    report = run_model(build, tmp_path / "report", seed, 2, "sensor=off")
    assert report["options"]["sensor"] == "off"
