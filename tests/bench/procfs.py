"""Figures that the kernel keeps under /proc."""

from pathlib import Path

from bench.model import BenchError


def field(path: str, name: str) -> str:
    """The value in the first `name: value` line of a file."""
    for line in Path(path).read_text().splitlines():
        key, _, value = line.partition(":")
        if key.strip() == name:
            return value.strip()
    raise BenchError(f"{path} has no {name}")


def byte_count(path: str, name: str) -> int:
    return int(field(path, name).removesuffix("kB")) * 1024


def clear_referenced_bits(pid: int) -> None:
    """Only the second command flushes the TLB, and a page that is still in it sets no bit. Under
    shadow paging, that is every page."""
    for command in "14":
        Path(f"/proc/{pid}/clear_refs").write_text(command)


def thread_cpu_seconds(pid: int, thread_name: str) -> float:
    for task in Path(f"/proc/{pid}/task").iterdir():
        if (task / "comm").read_text().strip() == thread_name:
            return int((task / "schedstat").read_text().split()[0]) * 1e-9
    raise BenchError(f"the process has no thread named {thread_name}")
