"""Servers on 127.0.0.1, and their own clients. Clients run on the system's allocator.

No client starts until the server itself has said that it holds the port.
"""

import os
import socket
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from workloads.command import WorkloadError

LOOPBACK = "127.0.0.1"
TIMEOUT_SECONDS = 120


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[bytes]
    port: int
    stdout: Path
    stderr: Path

    def stop(self) -> int:
        """Asks for an orderly exit, and returns the exit status."""
        self.process.terminate()
        return self.process.wait(TIMEOUT_SECONDS)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


@contextmanager
def serving(
    words: Sequence[str],
    port: int,
    folder: Path,
    env: Mapping[str, str],
    is_listening: Callable[[Server], bool],
) -> Iterator[Server]:
    stdout, stderr = folder / f"{words[0]}.stdout", folder / f"{words[0]}.stderr"
    with stdout.open("wb") as out, stderr.open("wb") as err:
        process = subprocess.Popen(
            words, cwd=folder, env=env, stdin=subprocess.DEVNULL, stdout=out, stderr=err
        )
    try:
        server = Server(process, port, stdout, stderr)
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while not is_listening(server):
            if process.poll() is not None or time.monotonic() > deadline:
                output = stdout.read_text() + stderr.read_text()
                raise WorkloadError(f"{words[0]} did not start: {output[-500:]}")
            time.sleep(0.01)
        yield server
    finally:
        process.kill()
        process.wait()


def run_client(*words: str, stdin: str = "") -> str:
    env = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    result = subprocess.run(
        words, env=env, input=stdin, capture_output=True, text=True, timeout=TIMEOUT_SECONDS
    )
    if result.returncode != 0:
        raise WorkloadError(f"{words[0]} failed: {(result.stdout + result.stderr)[-500:]}")
    return result.stdout


@contextmanager
def redis_server(folder: Path, env: Mapping[str, str]) -> Iterator[Server]:
    port = free_port()
    words = ["redis-server", "--bind", LOOPBACK, "--port", str(port), "--save", ""]
    words += ["--enable-debug-command", "local"]

    def is_listening(server: Server) -> bool:
        return "Ready to accept connections" in server.stdout.read_text()

    with serving(words, port, folder, env, is_listening) as server:
        yield server


def redis_cli(server: Server, *words: str, stdin: str = "") -> str:
    return run_client("redis-cli", "-h", LOOPBACK, "-p", str(server.port), *words, stdin=stdin)


def redis_benchmark(server: Server) -> None:
    """A fixed number of requests to database 1. The client cannot be seeded: keys vary by run."""
    run_client(
        "redis-benchmark", "-h", LOOPBACK, "-p", str(server.port), "--dbnum", "1", "-q",
        "-c", "8", "-P", "64", "-n", "150000", "-r", "200000", "-d", "100",
        "-t", "set,get,lpush,lpop,sadd,hset,zadd",
    )


@contextmanager
def memcached_server(folder: Path, env: Mapping[str, str]) -> Iterator[Server]:
    port = free_port()
    words = ["memcached", "-l", LOOPBACK, "-p", str(port), "-U", "0", "-t", "2", "-m", "256"]
    if os.geteuid() == 0:
        words += ["-u", "root"]
    # memcached renames this file into place once it listens.
    ports = folder / f"memcached-{port}.ports"
    env = {**env, "MEMCACHED_PORT_FILENAME": str(ports)}
    with serving(words, port, folder, env, lambda _: ports.exists()) as server:
        yield server
