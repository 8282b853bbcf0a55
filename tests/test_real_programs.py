"""Real programs do under the preload exactly what they do without it, while hotheap watches."""

import re
import time
from dataclasses import replace

import pytest
from harness import MIB, TIMEOUT_SECONDS
from workloads import servers
from workloads.programs import PROGRAMS, lua_script, python_script
from workloads.servers import LOOPBACK, redis_cli, run_client
from workloads.trial import Trial, has_sampled_sites

# The compiler keeps most of its data in pages that it maps itself, so the sensor never starts.
SMALL_HEAPS = {"g++"}


@pytest.fixture
def plain(tmp_path):
    return Trial(tmp_path, preload=False)


@pytest.fixture
def preloaded(tmp_path):
    return Trial(tmp_path, preload=True)


@pytest.fixture
def profiled(tmp_path):
    trial = Trial(tmp_path, preload=True, profiles=True)
    yield trial
    assert trial.faults() > 0


@pytest.mark.parametrize("name", PROGRAMS)
def test_program_is_unchanged(name, plain, preloaded, profiled, tmp_path):
    command = PROGRAMS[name](tmp_path)
    expected = plain.run(command)
    assert expected.status == 0 and expected.stdout, expected.stderr
    assert preloaded.run(command, hold=name not in SMALL_HEAPS) == expected
    assert profiled.run(command, hold=name not in SMALL_HEAPS) == expected
    if name in SMALL_HEAPS:
        assert any(map(has_sampled_sites, preloaded.reports()))


@pytest.mark.parametrize(
    "command, checksum",
    [(python_script("catalog.py"), 119999700000), (lua_script("catalog.lua"), 80000200000)],
    ids=["python3", "lua"],
)
def test_catalog_stops_with_its_checksum(command, checksum, preloaded):
    outcome = preloaded.run(replace(command, words=[*command.words, "0.2"]), hold=False)
    assert (outcome.status, outcome.stderr) == (0, b"")
    assert outcome.stdout.decode() == f"ready\nchecksum {checksum}\n"


def redis_info(server, section):
    return dict(re.findall(r"^(\w+):(.*)$", redis_cli(server, "INFO", section), re.MULTILINE))


def save_in_background(server):
    """The server forks, and the child writes the snapshot while the parent serves a benchmark."""
    assert redis_cli(server, "BGSAVE") == "Background saving started\n"
    servers.redis_benchmark(server)
    deadline = time.monotonic() + TIMEOUT_SECONDS
    while (info := redis_info(server, "persistence"))["rdb_bgsave_in_progress"] == "1":
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert info["rdb_last_bgsave_status"] == "ok"


def redis_session(trial):
    """What a client sees, then stderr and the exit status. The log on stdout holds times."""
    edits = "".join(
        f"HSET user:{i % 50} f{i} {i}\nZADD scores {i * 7 % 101} p{i}\nRPUSH queue {i}\n"
        f"APPEND key:{i} tail\nUNLINK key:{i + 5000}\n"
        for i in range(1000)
    )
    with servers.redis_server(trial.folder, trial.environment()) as server:
        seen = [redis_cli(server, "DEBUG", "POPULATE", "150000", "key", "300")]
        trial.wait_until_watched(server.process)
        seen.append(redis_cli(server, stdin=edits))
        digest = redis_cli(server, "DEBUG", "DIGEST")
        assert re.fullmatch(r"[0-9a-f]{40}\n", digest)

        # Debian's redis counts with malloc_usable_size, and asks its own jemalloc for the rest.
        memory = redis_info(server, "memory")
        assert 45 * MIB < int(memory["used_memory"]) < 90 * MIB
        seen += [digest, list(memory), redis_cli(server, "MEMORY", "PURGE")]

        save_in_background(server)
        seen.append(redis_cli(server, "FLUSHDB", "ASYNC"))
        seen.append(redis_cli(server, "DEBUG", "RELOAD", "NOSAVE"))
        assert redis_cli(server, "DEBUG", "DIGEST") == digest
        status = server.stop()
    return seen, server.stderr.read_text(), status


def test_redis_is_unchanged(plain, preloaded, profiled):
    expected = redis_session(plain)
    assert expected[-1] == 0
    assert redis_session(preloaded) == expected
    assert redis_session(profiled) == expected


def memcached_session(trial):
    """What the clients see, then stdout, stderr and the exit status."""
    kept = trial.folder / "kept"
    kept.write_text("a value that outlives the load\n" * 1000)
    with servers.memcached_server(trial.folder, trial.environment()) as server:
        address = f"--servers={LOOPBACK}:{server.port}"
        run_client("memccp", address, "--basename", str(kept))
        run_client("memcslap", address, "--test=set", "--concurrency=2", "--execute-number=20000")
        trial.wait_until_watched(server.process)
        run_client("memcslap", address, "--test=get", "--concurrency=2", "--execute-number=5000")
        assert run_client("memccat", address, kept.name).strip() == kept.read_text().strip()
        protocol = run_client(
            "memccapable", "-h", LOOPBACK, "-p", str(server.port), "-t", str(TIMEOUT_SECONDS)
        )
        status = server.stop()
    return protocol, server.stdout.read_text(), server.stderr.read_text(), status


def test_memcached_is_unchanged(plain, preloaded, profiled):
    expected = memcached_session(plain)
    assert expected[-1] == 0
    assert memcached_session(preloaded) == expected
    assert memcached_session(profiled) == expected
