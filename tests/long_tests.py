"""Leaving some of a test's cases to make check-long."""

import pytest


def long_but_for(cases, *kept):
    assert set(kept) <= set(cases)
    return [case if case in kept else pytest.param(case, marks=pytest.mark.long) for case in cases]
