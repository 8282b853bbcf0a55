"""One boot: commands go in with the initramfs, and their results come out of a serial port."""

import os
import shlex
import subprocess
import tarfile
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from guest.errors import GuestError, find_program
from guest.initramfs import Initramfs, shared_library
from guest.kernel import Kernel, cached_kernel
from guest.machine import Machine
from workloads.command import Command

BUSYBOX = Path("/guest/busybox")
SWAP_MODULES = ("lzo-rle", "zram")

# ldd cannot see these: hotheap opens the first two with dlopen, and glibc the last.
OPENED_LIBRARIES = ("libunwind-x86_64.so.8", "libnuma.so.1", "libgcc_s.so.1")

# With its own balancing off, the kernel leaves pages on the node where they were put. Its check of
# the timer fails when the host is busy.
KERNEL_OPTIONS = ("console=ttyS0 quiet panic=-1 numa_balancing=disable no_timer_check "
                  "mitigations=off cryptomgr.notests")


@dataclass(frozen=True)
class Outcome:
    status: int  # 128 plus the signal, if one ended the command
    stdout: str
    stderr: str
    files: Mapping[str, bytes]  # what it left in its working folder, which starts empty


def shell(script: str, *arguments: str | Path, **variables: str) -> Command:
    """A script for busybox, which stops at the first error. The arguments are $1 and so on."""
    return Command([str(BUSYBOX), "sh", "-ec", script, "sh", *arguments], variables)


def add_command(image: Initramfs, name: str, command: Command) -> None:
    program, *arguments = command.words
    if program != str(BUSYBOX):
        program = find_program(program)
    words = [word.absolute() if isinstance(word, Path) else word for word in (program, *arguments)]
    for word in (*words, command.stdin):
        if isinstance(word, Path):
            image.bring(word)
    for library in command.variables.get("LD_PRELOAD", "").replace(":", " ").split():
        image.bring(Path(library) if "/" in library else shared_library(library))

    variables = (f"{key}={value}" for key, value in command.variables.items())
    script = shlex.join(["exec", "env", *variables, *map(str, words)])
    if command.stdin:
        script += f" <{shlex.quote(str(command.stdin.absolute()))}"
    image.add_file(Path("/guest/commands", name), os.fsencode(script))


def base_image(kernel: Kernel, machine: Machine) -> Initramfs:
    image = Initramfs()
    image.add_file(Path("/init"), Path(__file__).with_name("init").read_bytes())
    busybox = find_program("busybox")
    image.bring(busybox)
    image.add_file(BUSYBOX, busybox.read_bytes())
    for library in OPENED_LIBRARIES:
        image.bring(shared_library(library))
    modules = kernel.modules(*SWAP_MODULES) if machine.swap_mib else {}
    for index, (name, code) in enumerate(modules.items()):
        image.add_file(Path(f"/guest/modules/{index:02}-{name}.ko"), code)
    return image


def boot(kernel: Kernel, machine: Machine, folder: Path, timeout_seconds: float) -> dict[str, bytes]:
    """Starts from the folder's initramfs, and returns the files that the guest sent."""
    words = [
        find_program("qemu-system-x86_64"), "-nodefaults", "-no-user-config", "-nic", "none",
        "-display", "none", "-no-reboot", *machine.qemu_arguments(),
        "-kernel", kernel.image, "-initrd", "initramfs",
        "-append", " ".join([KERNEL_OPTIONS, *machine.kernel_options()]),
        "-serial", "stdio", "-serial", "file:results",
    ]
    try:
        console = subprocess.run(words, cwd=folder, timeout=timeout_seconds, stdin=subprocess.DEVNULL,
                                 stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
    except subprocess.TimeoutExpired as expired:
        raise failure(f"was still running after {timeout_seconds} s", expired.stdout) from None
    try:
        with tarfile.open(folder / "results", "r:gz") as archive:
            return {os.path.normpath(member.name): file.read() for member in archive
                    if member.isfile() and (file := archive.extractfile(member))}
    except (OSError, EOFError, tarfile.TarError):
        raise failure("stopped without results", console) from None


def failure(what: str, console: bytes | None) -> GuestError:
    return GuestError(f"the guest {what}:\n{(console or b'')[-4000:].decode(errors='replace')}")


def outcome_of(name: str, results: Mapping[str, bytes]) -> Outcome:
    status, stdout, stderr = (results[f"{name}/{part}"].decode(errors="replace")
                              for part in ("status", "stdout", "stderr"))
    folder = f"{name}/files/"
    files = {path.removeprefix(folder): contents for path, contents in results.items()
             if path.startswith(folder)}
    return Outcome(int(status), stdout, stderr, files)


def run_in_guest(build: Path, machine: Machine, commands: Sequence[Command],
                 bring: Iterable[Path] = (), timeout_seconds: float = 600) -> list[Outcome]:
    """Boots once and runs the commands in order, as root, whatever their exit status.

    Each one's program, LD_PRELOAD, stdin and those of its words that are Paths are copied in, with
    their libraries. `bring` names further files and folders.
    """
    kernel = cached_kernel(build)
    image = base_image(kernel, machine)
    names = [f"{index:04}" for index in range(len(commands))]
    for name, command in zip(names, commands):
        add_command(image, name, command)
    for path in bring:
        image.bring(path)
    with tempfile.TemporaryDirectory(prefix="hotheap-guest-") as scratch:
        image.write(Path(scratch, "initramfs"))
        results = boot(kernel, machine, Path(scratch), timeout_seconds)
    return [outcome_of(name, results) for name in names]
