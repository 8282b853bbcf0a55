"""cpython_regrtest.py FOLDER REGRTEST-ARGUMENT...: python3 -m test, above a large heap.

As each module ends, the outcome of each of its tests goes to FOLDER/MODULE.json.
"""

import json
import re
import sys
from collections import Counter
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

# regrtest copies a test's output into its XML as it is.
NOT_XML = re.compile(r"[\0-\x1f]|&#\d+;")


def outcome_of(case: ElementTree.Element) -> str:
    for mark in ("error", "failure", "skipped"):
        if case.find(mark) is not None:
            return mark
    return "passed" if case.get("result") else "subtest failed"


def outcomes_of(result: Any) -> dict[str, str]:
    """A name that is run several times, as for two implementations, is numbered."""
    outcomes = {"(module)": type(result).__name__}
    seen: Counter[str] = Counter()
    for suite in result.xml_data or ():
        for case in ElementTree.fromstring(NOT_XML.sub("", suite)).iter("testcase"):
            name = case.get("name", "(fixture)")
            seen[name] += 1
            outcomes[name if seen[name] == 1 else f"{name} #{seen[name]}"] = outcome_of(case)
    return outcomes


def main(folder: Path) -> None:
    # Not at the top: each child that multiprocessing spawns imports this file.
    from ballast import above_ballast
    from test.libregrtest.main import Regrtest

    class Recorder(Regrtest):
        def accumulate_result(self, result: Any, rerun: bool = False) -> None:
            (folder / f"{result.name}.json").write_text(json.dumps(outcomes_of(result)))
            result.xml_data = None
            super().accumulate_result(result, rerun)

    sys.argv.append(f"--junit-xml={folder}/junit.xml")
    with above_ballast():
        Recorder().main()


if __name__ == "__main__":
    main(Path(sys.argv.pop(1)))
