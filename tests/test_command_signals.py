"""hotheap run stands between a program and its parent without being noticed."""

import contextlib
import fcntl
import os
import resource
import signal
import subprocess
import termios

import pytest
from harness import COMMAND, TIMEOUT_SECONDS, environment, run


@pytest.fixture
def listener(build):
    """Starts, under hotheap, the program that prints the signals that it gets."""

    @contextlib.contextmanager
    def start(**arguments):
        command = [COMMAND, "run", build("programs/command_signals.c")]
        with subprocess.Popen(command, env=environment(preload=False), stdout=subprocess.PIPE,
                              stderr=subprocess.DEVNULL, **arguments) as process:
            process.program = int(process.stdout.readline())
            try:
                yield process
            finally:
                process.send_signal(signal.SIGCONT)
                process.terminate()

    return start


@pytest.fixture
def on_terminal(listener):
    """The listener as the leader of a session, and the other side of its terminal."""
    master, slave = os.openpty()
    with open(master, "wb", buffering=0) as keyboard, listener(
        stdin=slave, start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
    ) as process:
        os.close(slave)
        yield process, keyboard


def next_signal(process):
    return int(process.stdout.readline())


@pytest.mark.parametrize("status", [0, 1, 2, 127, 255])
def test_exit_status(status):
    assert run(COMMAND, "run", "sh", "-c", f"exit {status}", preload=False).returncode == status


@pytest.mark.parametrize("name", ["INT", "TERM", "SEGV", "KILL", "PIPE"])
def test_dies_of_the_same_signal(name):
    number = signal.Signals[f"SIG{name}"]

    def prepare():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    result = run(COMMAND, "run", "sh", "-c", f"kill -{name} $$", preload=False, preexec_fn=prepare)
    assert result.returncode == -number
    assert f"killed by signal {number.value}" in result.stderr


def test_signals_are_passed_on(listener):
    with listener() as process:
        for number in (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGUSR1, signal.SIGALRM,
                       signal.SIGWINCH, signal.SIGRTMIN + 3, signal.SIGTERM):
            process.send_signal(number)
            assert next_signal(process) == number
        assert process.wait(TIMEOUT_SECONDS) == 7


def test_the_terminal_s_interrupt_arrives_once(on_terminal):
    process, keyboard = on_terminal
    # With hotheap stopped, a second SIGINT could not merge with the first while that is pending.
    process.send_signal(signal.SIGSTOP)
    os.waitpid(process.pid, os.WUNTRACED)
    keyboard.write(b"\x03")
    assert next_signal(process) == signal.SIGINT
    process.send_signal(signal.SIGCONT)
    process.terminate()
    assert next_signal(process) == signal.SIGTERM


def test_a_hangup_reaches_the_command(on_terminal):
    process, keyboard = on_terminal
    keyboard.close()
    assert next_signal(process) == signal.SIGHUP


def test_stops_and_continues_with_the_command(listener):
    def prepare():
        os.setpgrp()
        signal.signal(signal.SIGTSTP, signal.SIG_DFL)

    with listener(preexec_fn=prepare) as process:
        process.send_signal(signal.SIGTSTP)
        assert os.WSTOPSIG(os.waitpid(process.pid, os.WUNTRACED)[1]) == signal.SIGTSTP
        with open(f"/proc/{process.program}/status") as status:
            assert "(stopped)" in status.read()
        process.send_signal(signal.SIGCONT)
        process.terminate()
        assert process.wait(TIMEOUT_SECONDS) == 7


def test_mask_and_ignored_signals_are_inherited():
    def prepare():
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGUSR2})

    show = ("grep", "-E", "^Sig(Blk|Ign)", "/proc/self/status")
    direct = run(*show, preload=False, preexec_fn=prepare)
    wrapped = run(COMMAND, "run", *show, preload=False, preexec_fn=prepare)
    assert direct.stdout.count("\n") == 2
    assert (wrapped.returncode, wrapped.stdout) == (0, direct.stdout)


def test_a_closed_stderr_keeps_the_exit_status():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as broken:
        assert subprocess.call([COMMAND, "run", "sh", "-c", "exit 3"], stderr=broken,
                               env=environment(preload=False)) == 3


def test_the_reader_sees_the_command_close_its_output():
    with subprocess.Popen([COMMAND, "run", "sh", "-c", "exec >&-; read line; exit 4"],
                          env=environment(preload=False), stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout.read() == b""
        assert process.poll() is None
    assert process.returncode == 4
