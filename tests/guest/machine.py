"""The hardware that a guest sees."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Node:
    """Nodes and processors are numbered in order. Put those with no processor last: the kernel
    numbers them after the others."""

    cpus: int = 1
    memory_mib: int = 512


@dataclass(frozen=True)
class Machine:
    nodes: Sequence[Node] = (Node(),)
    swap_mib: int = 0  # on zram

    # The clock counts instructions, a nanosecond each, and skips the time in which all sleep. So
    # waiting is free, and the host's load changes no deadline. A processor then runs only while
    # those before it rest, which hides races.
    has_virtual_time: bool = False

    def kernel_options(self) -> list[str]:
        """init reads the first, and starts the processors that the second holds back."""
        return [f"swap_mib={self.swap_mib}", *(["maxcpus=1"] if self.has_virtual_time else [])]

    def qemu_arguments(self) -> list[str]:
        cpus = sum(node.cpus for node in self.nodes)
        words = ["-accel", "tcg", "-cpu", "max,la57=off", "-smp", f"{cpus},sockets={cpus}",
                 "-m", f"{sum(node.memory_mib for node in self.nodes)}M"]
        if self.has_virtual_time:
            words += ["-icount", "shift=0,sleep=off"]
        first_cpu = 0
        for index, node in enumerate(self.nodes):
            own_cpus = f",cpus={first_cpu}-{first_cpu + node.cpus - 1}" if node.cpus else ""
            words += ["-object", f"memory-backend-ram,id=ram{index},size={node.memory_mib}M",
                      "-numa", f"node,nodeid={index},memdev=ram{index}{own_cpus}"]
            first_cpu += node.cpus
        return words
