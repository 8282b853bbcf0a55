"""Runs the cmocka programs that make check builds from unit/."""

import pytest
from harness import BUILD, SOURCE, run


@pytest.mark.parametrize("name", sorted(path.stem for path in (SOURCE / "tests/unit").glob("*.c")))
def test_unit(name):
    result = run(BUILD / "tests" / "unit" / name, preload=False)
    assert result.returncode == 0 and "PASSED" in result.stderr, result.stdout + result.stderr
