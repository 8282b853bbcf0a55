"""guest_kernel [PYTEST-ARGUMENT...]: runs tests on the guest's kernel, from the folder tests/.

They run on the host first, which compiles their programs: the guest has Python but no compiler, and
of other tools only busybox's and a few that are named here.
"""

import importlib.util
import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from guest import Machine, Node, run_in_guest, shell
from harness import BUILD, COMMAND, SOURCE

TESTS = SOURCE / "tests"
MACHINE = Machine([Node(cpus=2, memory_mib=2048)])
TIMEOUT_SECONDS = 3600

# Those that lean on the kernel's signals, /proc, page tables and system call dispatch.
KERNEL_TESTS = """
    test_guard.py test_hazard_stopping.py test_hazard_roots.py test_hazard_fork.py
    test_hazard_descriptors.py test_giving_back.py test_sensor.py test_profile.py
    test_leaks_process.py test_managed_process.py
""".split()

TOOLS = [Path("/bin/true"),
         *map(Path("/usr/bin").joinpath, "true cat ls printenv readelf strace".split()),
         Path("/lib/x86_64-linux-gnu/ld-linux-x86-64.so.2")]  # where dlmopen looks
NEED_A_COMPILER = [f"test_profile.py::test_a_runtime_that_owns_sigsegv_is_unchanged[{name}]"
                   for name in ("go", "java")]

PYTEST_PACKAGES = "pytest _pytest py pluggy iniconfig attr packaging".split()
UNUSED_IN_STDLIB = ("test", "config-", "distutils", "lib2to3", "ensurepip", "sitecustomize")

SCRIPT = """
    ip link set lo up
    mkdir /dev/pts /dev/shm
    mount -t devpts pts /dev/pts
    uname -sr
    cd "$1"
    shift
    PATH=/usr/bin:$PATH "$@" || { dmesg | tail -n 20; exit 1; }
"""


def python_files() -> list[Path]:
    files = [path for path in Path(sysconfig.get_path("stdlib")).iterdir()
             if path.exists() and not path.name.startswith(UNUSED_IN_STDLIB)]
    for spec in filter(None, map(importlib.util.find_spec, PYTEST_PACKAGES)):
        files += map(Path, spec.submodule_search_locations or [str(spec.origin)])
    return [Path(sys.executable), *files]


def main(arguments: list[str]) -> int:
    pytest = [sys.executable, "-B", "-m", "pytest", "-vvv", "--tb=short",
              *(f"--deselect={test}" for test in NEED_A_COMPILER), *(arguments or KERNEL_TESTS)]
    with tempfile.TemporaryDirectory(prefix="hotheap-programs-") as programs:
        variables = {"HOTHEAP_BUILD": str(BUILD), "HOTHEAP_TEST_PROGRAMS": programs,
                     "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        print("On the host:", flush=True)
        host_status = subprocess.run(pytest, cwd=TESTS, env=os.environ | variables).returncode
        print("In the guest:", flush=True)
        built = [COMMAND, Path(programs), *BUILD.glob(".libs/libhotheap*.so*"),
                 *BUILD.glob("preload/.libs/*.o")]
        (outcome,) = run_in_guest(BUILD, MACHINE, [shell(SCRIPT, TESTS, *pytest, **variables)],
                                  [*python_files(), *TOOLS, *built], TIMEOUT_SECONDS)
    print(outcome.stdout, outcome.stderr, sep="", end="")
    return host_status or outcome.status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
