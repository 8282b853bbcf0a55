"""hotheap top on a terminal."""

import contextlib
import fcntl
import os
import re
import select
import signal
import struct
import subprocess
import termios

import pytest
from harness import COMMAND, TIMEOUT_SECONDS, environment, sites_through
from hazard_support import load
from top_support import BRISK, Watched, wait_until

ENTER, LEAVE = "\033[?1049h", "\033[?7h\033[?25h\033[?1049l"
OUR_CODES = r"\033\[(?:\?(?:1049|25|7)[hl]|7?m|K)"
HOSTILE = "\033]0;title\007\033[2J\x9b\n"


class Top:
    """The command on a terminal of its own. A session's leader could not be suspended."""

    def __init__(self, pid, folder, locale):
        self.master, self.slave = os.openpty()
        self.modes = termios.tcgetattr(self.slave)
        self.process, self.output = None, b""
        self.resize(24, 100)
        self.process = subprocess.Popen(
            [COMMAND, "top", "--interval=100ms", str(pid)], cwd=folder, preexec_fn=self.prepare,
            env=environment(False, TERM="xterm", LC_ALL=locale),
            stdin=self.slave, stdout=self.slave, stderr=self.slave)

    @staticmethod
    def prepare():
        os.setpgrp()
        for number in signal.SIGINT, signal.SIGHUP, signal.SIGTSTP:
            signal.signal(number, signal.SIG_DFL)

    def resize(self, rows, columns):
        self.rows = rows
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
        if self.process:
            self.process.send_signal(signal.SIGWINCH)

    def text(self):
        while select.select([self.master], [], [], 0)[0]:
            self.output += os.read(self.master, 65536)
        return self.output.decode(errors="ignore")

    def screen(self):
        """The latest whole frame that has the terminal's height."""
        for frame in reversed(self.text().split("\033[1;1H")[1:]):
            rows = re.split(r"\033\[\d+;1H", frame.split(LEAVE)[0])
            if len(rows) == self.rows and rows[-1].endswith("\033[m"):
                return "\n".join(re.sub(OUR_CODES, "", row) for row in rows)
        return ""

    def shows(self, pattern):
        return wait_until(lambda: re.search(pattern, self.screen(), re.M))

    def type(self, keys):
        os.write(self.master, keys.encode())

    def assert_restored(self):
        wait_until(lambda: self.text().rfind(LEAVE) > self.text().rfind(ENTER))
        assert termios.tcgetattr(self.slave) == self.modes

    def wait(self):
        wait_until(lambda: self.text() and self.process.poll() is not None)
        self.assert_restored()
        return self.process.returncode


@pytest.fixture
def start(tmp_path):
    with contextlib.ExitStack() as stack:
        def start_top(pid, folder=tmp_path, locale="C.UTF-8"):
            top = Top(pid, folder, locale)
            for step in (top.process.wait, top.process.kill, lambda: os.close(top.slave),
                         lambda: top.master is None or os.close(top.master)):
                stack.callback(step)
            top.shows("q quit")
            assert termios.tcgetattr(top.slave) != top.modes
            return top

        yield start_top


@pytest.fixture(scope="module")
def shared_server(build):
    with Watched(build("programs/watched.c"), HOSTILE, options=BRISK) as process:
        yield process.do("grow").ready()


@pytest.fixture
def server(build):
    with Watched(build("programs/watched.c"), options=BRISK) as process:
        yield process.do("grow").ready()


def test_follows_sorts_and_scrolls(server, start):
    top = start(server.pid)
    top.shows(r"\[live\].*\n +64(\.0)? MiB .* sessions")
    top.shows("^live +peak .*█")
    server.do("upload")
    top.shows(r"\+8(\.0+)? MiB +uploads")
    top.type("g")
    top.shows(r"\[growth\].*\n.* uploads.*\n.* sessions")
    top.resize(8, 100)
    top.type("\033[B")
    top.shows(r"\[growth\].*\n.* sessions")
    top.type("\033[5~")
    top.shows(r"\[growth\].*\n.* uploads")
    top.type("q")
    assert top.wait() == 0


def test_a_key_takes_a_report_even_while_paused(server, start, tmp_path):
    top = start(server.pid)
    top.type(" ")
    top.shows("space go on")
    server.do("upload")
    top.type("s")
    assert sites_through(load(tmp_path / top.shows(r"saved (\S+)")[1]), "uploads")


def test_a_failure_to_save_is_shown_and_told_again_at_the_end(shared_server, start):
    top = start(shared_server.pid, folder="/proc")
    top.type("s")
    top.shows("cannot write to hotheap-")
    top.type("q")
    assert top.wait() == 0
    wait_until(lambda: "cannot write" in top.text().split(LEAVE)[-1])


def test_the_last_figures_outlast_the_process(server, start, tmp_path):
    top = start(server.pid)
    server.communicate(timeout=TIMEOUT_SECONDS)
    top.shows("(?s)sessions.*process has ended")
    top.type("s")
    assert sites_through(load(tmp_path / top.shows(r"saved (\S+)")[1]), "sessions")


def test_any_size_of_terminal(shared_server, start):
    top = start(shared_server.pid)
    for rows, columns in (5, 20), (1, 1), (60, 300), (2, 7):
        top.resize(rows, columns)
        wait_until(lambda: max(map(len, top.screen().split("\n"))) == columns)


@pytest.mark.parametrize("locale", ["C", "C.UTF-8"])
def test_hostile_names_are_inert(build_managed, start, locale):
    program = build_managed("programs/managed/watched.c")
    with Watched(program, HOSTILE + "語", preload=False) as process:
        top = start(process.ready().pid, locale=locale)
        top.shows(r"type \\x1b\]0;title\\x07")
        top.shows(r"^pid .* watched \\x1b\]0;title")
    shown = re.sub(OUR_CODES + r"|\033\[\d+;1H|\033[^A-Za-z]*$", "", top.text())
    assert shown.isprintable() and shown.isascii() == (locale == "C")


@pytest.mark.parametrize("name", ["INT", "TERM", "HUP", "USR1", "PIPE"])
def test_a_signal_leaves_the_terminal_as_it_was(shared_server, start, name):
    top = start(shared_server.pid)
    top.process.send_signal(number := signal.Signals[f"SIG{name}"])
    assert top.wait() == -number


def test_suspending_gives_the_terminal_back(shared_server, start):
    top = start(shared_server.pid)
    top.process.send_signal(signal.SIGTSTP)
    wait_until(lambda: top.text() and os.waitpid(top.process.pid, os.WUNTRACED | os.WNOHANG)[0])
    top.assert_restored()
    top.process.send_signal(signal.SIGCONT)
    wait_until(lambda: "q quit" in top.text().split(LEAVE)[-1])
    top.type("q")
    assert top.wait() == 0 and top.text().count(ENTER) == 2


def test_ends_when_the_terminal_goes(shared_server, start):
    top = start(shared_server.pid)
    os.close(top.master)
    top.master = None
    top.process.wait(TIMEOUT_SECONDS)
