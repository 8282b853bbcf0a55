"""A quick, seeded run of each fuzzer. `make fuzz` runs them for longer."""

import re

import pytest
from harness import BUILD, SOURCE, run

RUNS = {"decoding": 10000, "options": 600, "proc": 10000, "profile": 5000, "quantities": 30000,
        "report": 1500, "suppressions": 10000}


@pytest.fixture(scope="module")
def fuzzers():
    result = run("make", "-s", "-C", BUILD, "fuzzers", preload=False, env={"MAKEFLAGS": ""})
    assert result.returncode == 0, result.stderr
    return BUILD / "fuzz"


def test_every_target_is_run():
    assert set(RUNS) == {path.stem for path in SOURCE.glob("tests/fuzz/*.c")
                         if "LLVMFuzzerTestOneInput" in path.read_text()}


@pytest.mark.parametrize("target", RUNS)
def test_nothing_is_found(fuzzers, tmp_path, target):
    # Comparisons would feed addresses into the inputs, and those differ from run to run.
    result = run(fuzzers / target, "-seed=1", f"-runs={RUNS[target]}", "-use_cmp=0", "-reload=0",
                 tmp_path, SOURCE / "tests/fuzz/seeds" / target, preload=False, cwd=tmp_path,
                 errors="replace")
    assert result.returncode == 0, result.stderr[-6000:]
    seeded, reached = map(int, re.findall(r"(?:INITED|DONE) +cov: (\d+)", result.stderr))
    assert reached > seeded
