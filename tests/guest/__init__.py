"""Runs commands in a QEMU guest, where a test may have swap and several NUMA nodes.

    machine = Machine(nodes=[Node(cpus=1), Node(cpus=1), Node(cpus=0)], swap_mib=256)
    first, second = run_in_guest(BUILD, machine, [Command([program, "x"]), shell("free")])

A guest proves placement, not speed: publish no timing from it.
"""

from guest.boot import Outcome, run_in_guest, shell
from guest.errors import GuestError
from guest.machine import Machine, Node

__all__ = ["GuestError", "Machine", "Node", "Outcome", "run_in_guest", "shell"]
