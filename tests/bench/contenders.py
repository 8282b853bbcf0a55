"""The allocators that are compared, and the proof that each one really takes over malloc."""

import subprocess
from pathlib import Path

from bench.managed_heaps import PEERS as MANAGED_PEERS
from bench.model import BenchError, Contender, Workspace
from bench.processes import environment

# The loader finds these by name, wherever the distribution keeps them.
PEER_LIBRARIES = {
    "jemalloc": ("libjemalloc.so.2", "libjemalloc2"),
    "mimalloc": ("libmimalloc.so.2", "libmimalloc2.0"),
    "tcmalloc": ("libtcmalloc_minimal.so.4", "libtcmalloc-minimal4"),
}
PEERS = ("glibc", *PEER_LIBRARIES)
C_LIBRARY = Path("libc.so.6")


def built_library(build: Path) -> Path:
    return build / ".libs" / "libhotheap-preload.so"


def standard_contenders(build: Path) -> list[Contender]:
    return [
        Contender("hotheap", built_library(build), is_peer=False, heap="hotheap"),
        Contender("glibc", None, is_peer=True),
        *(
            Contender(name, Path(file), True, heap="malloc" if name in MANAGED_PEERS else None)
            for name, (file, _) in PEER_LIBRARIES.items()
        ),
        Contender("bdwgc", None, is_peer=True, heap="bdwgc"),
    ]


def verify(workspace: Workspace, contender: Contender) -> None:
    probe = subprocess.run(
        [workspace.program("malloc-owner")],
        env=environment(contender),
        capture_output=True,
        text=True,
    )
    expected = contender.library or C_LIBRARY
    if Path(probe.stdout.strip()).name == expected.name and not probe.stderr:
        return
    if contender.name in PEER_LIBRARIES:
        hint = f"install the package {PEER_LIBRARIES[contender.name][1]}"
    else:
        hint = probe.stderr.strip() or "it does not replace malloc"
    raise BenchError(f"{contender.name}: cannot preload {expected}: {hint}")
