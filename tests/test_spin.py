"""Spin finds no fault in the collector's models, and finds one for each rule that is broken."""

import re
import shutil

import pytest
from harness import SOURCE, run

# Everything at once has too many states, so each size makes room for one kind of trouble.
RACING = "MUTATORS=2 SLOTS=1 CELLS=2 COLOURS=3"
HIDING_FROM_THE_MARKER = "MUTATORS=1 SLOTS=2 CELLS=2 COLOURS=3"
CHAINS_OF_CORPSES = "MUTATORS=1 SLOTS=1 CELLS=3 COLOURS=4"


def search(folder, definitions, optimisation, model="collector.pml"):
    """Explores every state of the model, or up to the first fault. Returns what Spin says of it."""
    shutil.copytree(SOURCE / "tests" / "model", folder, dirs_exist_ok=True)
    for command in (["spin", *(f"-D{each}" for each in definitions.split()), "-a", model],
                    ["gcc", optimisation, "-w", "-DSAFETY", "-DMEMLIM=1024", "pan.c", "-o", "pan"],
                    ["./pan", "-m1000000", "-w22"]):
        result = run(*command, preload=False, cwd=folder)
        assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("model, size", [
    *(("collector.pml", size) for size in (RACING, HIDING_FROM_THE_MARKER, CHAINS_OF_CORPSES)),
    *(("generations.pml", size) for size in ("RELOCATING", "SLIDING")),
])
def test_the_design_holds_in_every_state(tmp_path, model, size):
    verdict = search(tmp_path, size, "-O1", model)
    assert "errors: 0" in verdict, verdict
    assert "Search not completed" not in verdict and "depth too small" not in verdict
    # The threads loop for ever, and every other statement must have run.
    assert set(re.findall(r'\.pml:\d+, state \d+, "(.*)"', verdict)) == {"-end-"}


@pytest.mark.parametrize("mistake, size", [
    ("COLOUR_BEFORE_SLOT", CHAINS_OF_CORPSES),
    ("NO_PINNING", CHAINS_OF_CORPSES),
    ("REUSE_HELD_COLOUR", CHAINS_OF_CORPSES),
    ("FORGET_HELD_COLOUR", CHAINS_OF_CORPSES),
    ("FORWARD_WITHOUT_CAS", CHAINS_OF_CORPSES),
    ("PIN_WITHOUT_CAS", RACING),
    ("HEAL_WITHOUT_CAS", RACING),
    ("RELOCATE_WHILE_MARKING", CHAINS_OF_CORPSES),
    ("FREE_CORPSES_EARLY", CHAINS_OF_CORPSES),
])
def test_a_mistake_is_caught(tmp_path, mistake, size):
    assert "assertion violated" in search(tmp_path, f"{mistake} {size}", "-O0")


@pytest.mark.parametrize("mistake, size", [
    ("FILTER_BEFORE_STORE", "RELOCATING"),
    ("COPY_HELD", "RELOCATING"),
    ("TENURE_WITHOUT_REMEMBERING", "RELOCATING"),
    ("CUT_SHORT_WITHOUT_FLIP", "RELOCATING"),
    ("MARK_WITHOUT_TENURING", "RELOCATING"),
    ("PROMOTE_INTO_MARKED_PAGE", "RELOCATING"),
    ("BITS_STAY_BEHIND", "RELOCATING"),
    ("SLIDE_HELD", "SLIDING"),
    ("SLIDE_WITHOUT_TENURING", "SLIDING"),
    ("YOUNG_BEFORE_SLIDE", "SLIDING"),
])
def test_a_mistake_with_generations_is_caught(tmp_path, mistake, size):
    assert "assertion violated" in search(tmp_path, f"{mistake} {size}", "-O0", "generations.pml")
