"""hotheap top takes reports from a running process, which notices nothing."""

import json
import os
import resource
import signal
import subprocess
from pathlib import Path

import pytest
from harness import COMMAND, MIB, PRELOAD, TIMEOUT_SECONDS, run, sites_through, succeed
from hazard_support import load, require_namespaces
from top_support import BRISK, Watched, unnamed_files, wait_until

NOBODY = ("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups")

# Under a filter, as in Docker, the mailbox is a file in /dev/shm that only its creator may open.
needs_memfd = pytest.mark.skipif("Seccomp:\t0" not in Path("/proc/self/status").read_text(),
                                 reason="the tests run under a seccomp filter")


@pytest.fixture
def program(build):
    return build("programs/watched.c")


@pytest.fixture
def server(program, tmp_path):
    with Watched(program, options=BRISK, cwd=tmp_path) as process:
        yield process.do("grow").ready()


@pytest.fixture
def as_nobody():
    """The command for another user, who may be unable to reach the build folder."""
    if run(*NOBODY, "true", preload=False).returncode != 0:
        pytest.skip("this user cannot become another")
    with open(COMMAND, "rb") as file:
        yield lambda *words: run(*NOBODY, f"/proc/self/fd/{file.fileno()}", *words, preload=False,
                                 pass_fds=[file.fileno()])


def take(pid):
    return json.loads(succeed(COMMAND, "top", "-o", "-", pid, preload=False))


def held_by(report, function):
    return sum(site["live_bytes"] for site in sites_through(report, function)) // MIB


def complaint(*words, status=1):
    result = run(COMMAND, "top", *words, preload=False)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (status, "", 1)
    return result.stderr


def test_the_bare_preload_gives_a_fresh_report(program, tmp_path):
    with Watched(program) as process:
        before = take(process.do("grow").ready().pid)
        succeed(COMMAND, "top", "-o", tmp_path / "now", process.do("upload").pid, preload=False)
        assert sorted(os.listdir(f"/proc/{process.pid}/fd")) == ["0", "1", "2"]
    after = load(tmp_path / "now")
    assert (held_by(before, "uploads"), held_by(after, "uploads")) == (0, 8)
    assert (after["process"]["pid"], after["process"]["reason"]) == (process.pid, "request")
    assert len(after["timeline"]["points"]) > 1
    assert (tmp_path / "now").stat().st_mode & 0o777 == 0o600
    assert "sessions" in succeed(COMMAND, "report", tmp_path / "now", preload=False)


def test_a_program_that_only_links_the_library(build_managed):
    with Watched(build_managed("programs/managed/watched.c"), "order", preload=False) as process:
        types = take(process.ready().pid)["managed"]["types"]
    assert "order" in {entry["name"] for entry in types}


@pytest.mark.parametrize("flags, count", [((), 1), (("-n", 3, "--interval=10ms"), 3)])
def test_summaries_without_a_terminal(server, flags, count):
    text = succeed(COMMAND, "top", *flags, server.pid, preload=False)
    assert text.count(f"(pid {server.pid})") == count and "sessions" in text and "\033" not in text


@pytest.mark.parametrize("order", ["close_everything", "fork_worker", "leave_main"])
def test_after_the_program_has_done_this(server, order):
    report = take(server.do(order, "upload").ready().server)
    assert (report["process"]["pid"], held_by(report, "uploads")) == (server.server, 8)


def test_a_thread_that_first_allocates_as_the_last_leaves_is_watched(build):
    assert succeed(build("programs/hazards/relay.c")) == "watched\n"


def test_a_thread_that_first_makes_objects_as_the_last_leaves_has_a_collector(build_managed):
    program = build_managed("programs/hazards/relay.c", "-DMANAGED")
    assert succeed(program, preload=False) == "watched\n"


def test_parent_and_child_answer_for_themselves(server):
    server.do("fork_worker", "upload").ready()
    assert held_by(take(server.pid), "uploads") == 0
    assert not unnamed_files(server.pid).keys() & unnamed_files(server.server).keys()


@needs_memfd
def test_in_a_jail(program, tmp_path):
    require_namespaces()
    with Watched("unshare", "-r", "env", f"LD_PRELOAD={PRELOAD}", program, preload=False,
                 options=BRISK, cwd=tmp_path) as process:
        assert held_by(take(process.do("grow", "enter_jail").ready().pid), "sessions") == 64
    assert not list(tmp_path.iterdir())


def test_in_a_container_from_outside_and_inside(program, tmp_path):
    require_namespaces()
    script = 'mount -t tmpfs none "$1"; cp "$2" "$1/inner"; LD_PRELOAD=$3 exec "$1/inner"'
    with Watched("unshare", "-rmnpf", "--mount-proc", "--kill-child", "sh", "-ec", script, "sh",
                 tmp_path, program, PRELOAD, preload=False, options=BRISK) as process:
        pid = int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text())
        process.do("grow")
        wait_until(lambda: unnamed_files(pid))
        inside = succeed("nsenter", "-t", pid, "-U", "-m", "-n", "-p", "--preserve-credentials",
                         COMMAND, "top", "-o", "-", 1, preload=False)
        for report in take(pid), json.loads(inside):
            assert (report["process"]["pid"], held_by(report, "sessions")) == (1, 64)


def test_under_an_inherited_filter_that_kills(build, program):
    with Watched(build("programs/filtered.c", "-static"), "kill", "memfd_create,socket", program,
                 options=BRISK) as process:
        assert held_by(take(process.do("grow").ready().pid), "sessions") == 64


def test_a_limit_on_file_size_costs_only_the_report(program):
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
    with Watched(program, options=BRISK, preexec_fn=limit) as process:
        assert "cannot write a report: File too large" in complaint(process.do("grow").ready().pid)


def test_readers_do_not_hold_up_each_other(server):
    def start(count):
        return subprocess.Popen([COMMAND, "top", "-n", str(count), "--interval=1ms",
                                 str(server.pid)], stdout=subprocess.PIPE)

    with start(100000) as stalled, start(100000) as killed:
        for reader, number in (stalled, signal.SIGSTOP), (killed, signal.SIGKILL):
            assert reader.stdout.readline()
            reader.send_signal(number)
        try:
            for reader in [start(3) for _ in range(4)]:
                assert reader.communicate(timeout=TIMEOUT_SECONDS)[0].count(b"(pid ") == 3
        finally:
            stalled.kill()
    assert len(unnamed_files(server.pid)) <= 3  # the mailbox, an answer, and one under way


@pytest.mark.parametrize("spoil", [lambda whole: b"", lambda whole: b"\xff" * len(whole),
                                   lambda whole: whole[:16] + b"\x7f" * 20 + bytes(4)],
                         ids=["emptied", "overwritten", "miscounted"])
def test_a_spoilt_mailbox_is_mended(server, spoil):
    (mailbox,) = unnamed_files(server.pid).values()
    whole = wait_until(mailbox.read_bytes)
    mailbox.write_bytes(spoil(whole))
    wait_until(lambda: mailbox.read_bytes() == whole)
    assert held_by(take(server.pid), "sessions") == 64


def test_a_reader_gets_over_a_count_that_was_spoilt(server):
    (mailbox,) = unnamed_files(server.pid).values()
    whole = wait_until(mailbox.read_bytes)
    spoilt = whole[:16] + b"\x7f" * 8 + whole[24:]

    def spoil_until_asked():
        with open(mailbox, "r+b", buffering=0) as file:
            seen = file.read()
            if seen == whole:
                os.pwrite(file.fileno(), spoilt[:24], 0)
        return seen not in (whole, spoilt)

    with subprocess.Popen([COMMAND, "top", str(server.pid)], stdout=subprocess.PIPE) as reader:
        try:
            wait_until(spoil_until_asked)
            assert b"sessions" in reader.communicate(timeout=TIMEOUT_SECONDS)[0]
        finally:
            reader.kill()


def test_an_answer_is_dropped_after_a_while(server):
    take(server.pid)
    wait_until(lambda: len(unnamed_files(server.pid)) == 1)
    assert held_by(take(server.do("upload").pid), "uploads") == 8


def test_only_the_owner_and_root_may_read(server, as_nobody):
    assert "belongs to another user" in as_nobody("top", server.pid).stderr
    server.do("become_nobody")
    assert "is closed to its owner" in as_nobody("top", server.pid).stderr


@needs_memfd
def test_the_new_owner_may_read_a_process_that_allows_it(server, as_nobody):
    server.do("become_nobody", "allow_dumps")
    assert f"(pid {server.pid})" in as_nobody("top", server.pid).stdout


class TestCauses:
    def test_no_such_process(self):
        assert "there is no process 4194305" in complaint(4194305)

    def test_not_under_hotheap(self, program):
        with Watched(program, preload=False) as process:
            assert "does not run under hotheap" in complaint(process.pid)

    def test_the_command_in_place_of_its_program(self, program):
        with Watched(COMMAND, "run", program, preload=False) as process:
            assert f"its program is process {process.server}" in complaint(process.pid)
            process.communicate()

    def test_small_heap(self, program):
        with Watched(program) as process:
            assert "its heap is too small" in complaint(process.pid)

    def test_own_filter(self, server):
        assert "it has installed a seccomp filter" in complaint(server.do("install_filter").pid)

    def test_stopped(self, server):
        server.send_signal(signal.SIGSTOP)
        os.waitpid(server.pid, os.WUNTRACED)
        assert "is stopped" in complaint(server.pid)
        server.send_signal(signal.SIGCONT)
        assert held_by(take(server.pid), "sessions") == 64

    def test_ended(self, server):
        pid = server.pid
        os.kill(pid, signal.SIGKILL)
        os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
        assert "has ended" in complaint(pid)
        server.wait()

    @pytest.mark.parametrize("words, cause", [
        ((), "needs the id"), (("abc",), "bad process id 'abc'"), (("0",), "bad process id"),
        (("99999999999999999999",), "bad process id"), ((1, 2), "one too many"),
        (("--interval=0", 1), "--interval"), (("-n", "x", 1), "bad count"),
        (("--cuont=1", 1), "did you mean '--count'"), (("-o", "x", "-n", 2, 1), "does not go with"),
    ])
    def test_bad_usage(self, words, cause):
        assert cause in complaint(*words, status=2)
