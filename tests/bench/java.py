"""Binary trees on two of OpenJDK's collectors, which show the scale and set no target."""

import subprocess
from pathlib import Path

from bench.model import BenchError, Contender, Sample, Workspace
from bench.processes import run_timed
from workloads.command import Command

SOURCE = Path(__file__).parent / "managed" / "BinaryTrees.java"
FLAGS = {"Java ZGC": "-XX:+UseZGC", "Java Serial": "-XX:+UseSerialGC"}
COLLECTORS = [Contender(name, None, is_peer=True) for name in FLAGS]


def compiled_classes(workspace: Workspace) -> Path:
    """Compiles ahead of the run, which would otherwise time the compiler too."""
    classes = workspace.scratch / "classes"
    if not (classes / f"{SOURCE.stem}.class").exists():
        compiler = subprocess.run(["javac", "-d", classes, SOURCE], capture_output=True, text=True)
        if compiler.returncode != 0:
            raise BenchError(compiler.stderr.strip()[-500:])
    return classes


def binary_trees(workspace: Workspace, collector: Contender, threads: int, depth: int) -> Sample:
    options = [FLAGS[collector.name], "-XX:-UsePerfData", "-cp", str(compiled_classes(workspace))]
    command = Command(["java", *options, SOURCE.stem, str(threads), str(depth)])
    return run_timed(workspace, collector, command)
