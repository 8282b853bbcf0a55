"""suites SUITE [PYTEST-ARGUMENT...]: runs the tests that suit a sanitizer, or an ordinary user."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from harness import SOURCE

TESTS = SOURCE / "tests"
AS_NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"]


@dataclass(frozen=True)
class Suite:
    files: str  # globs for what follows "test_"
    but: str = ""
    but_tests: Sequence[str] = ()
    variables: Mapping[str, str] = field(default_factory=dict)

    def paths(self) -> list[str]:
        def matching(globs: str) -> set[str]:
            return {path.name for glob in globs.split() for path in TESTS.glob(f"test_{glob}.py")}

        return sorted(matching(self.files) - matching(self.but))


# These boot a guest, run make in the build folder, use no part of the build, or need one more.
APART = "guest numa_malloc numa_managed page_out documents packaging fuzz spin structure soak"
APART_TESTS = ["test_command_doctor.py::test_a_machine_with_every_tier"]

SUITES = {
    "ubsan": Suite("*", f"{APART} command_html interface unit"),
    # ASan itself needs madvise and /proc. The command leaves its memory to exit.
    "asan": Suite("unit command_* report_input leaks_command", "command_html",
                  ["test_command_doctor.py::TestFilters::test_madvise[kill",
                   "test_command_doctor.py::test_without_proc_and_sys"],
                  {"ASAN_OPTIONS": "detect_leaks=0:abort_on_error=1:verify_asan_link_order=0"}),
    "unprivileged": Suite("*", APART),
}


def main(name: str, arguments: Sequence[str]) -> int:
    suite = SUITES[name]
    user = AS_NOBODY if name == "unprivileged" and os.geteuid() == 0 else []
    left_out = [f"--deselect={test}" for test in (*APART_TESTS, *suite.but_tests)]
    with tempfile.TemporaryDirectory(prefix="hotheap-home-") as home:
        os.chmod(home, 0o777)
        variables = {**os.environ, **suite.variables, **({"HOME": home} if user else {})}
        return subprocess.run([*user, sys.executable, "-B", "-m", "pytest", *suite.paths(),
                               *left_out, *arguments],
                              cwd=TESTS, env=variables).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
