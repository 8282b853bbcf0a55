"""An arm64 kernel under qemu-system, which runs one command at a time from folders of the host."""

import os
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from guest.errors import GuestError, find_program
from guest.initramfs import Initramfs
from guest.kernel import Kernel

MODULES = ("virtio_mmio", "9pnet_virtio", "9p")
DONE = "done with status "


class Guest:
    """It can read `build` and write `scratch`, under the paths that they have here."""

    def __init__(self, build: Path, scratch: Path) -> None:
        self.mailbox = scratch / "mailbox"
        self.mailbox.mkdir()
        kernel = Kernel(build / "kernel")
        write_initramfs(kernel, self.mailbox / "initramfs")
        shares = [
            word
            for tag, path, extra in (("build", build, ",readonly=on"), ("scratch", scratch, ""))
            for word in ("-fsdev", f"local,id={tag},path={path},security_model=none{extra}",
                         "-device", f"virtio-9p-device,fsdev={tag},mount_tag={tag}")
        ]
        self.qemu = subprocess.Popen(
            [find_program("qemu-system-aarch64"), "-nodefaults", "-no-user-config", "-nic", "none",
             "-display", "none", "-no-reboot", "-machine", "virt", "-smp", "2", "-m", "2G",
             "-cpu", "max,pauth-impdef=on,sve512=on", "-serial", "stdio", *shares,
             "-kernel", kernel.image, "-initrd", self.mailbox / "initramfs", "-append",
             f"quiet panic=-1 mitigations=off cryptomgr.notests build={build} scratch={scratch}"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, errors="replace")
        self.await_status()

    def await_status(self) -> int:
        assert self.qemu.stdout
        console = ""
        for line in self.qemu.stdout:
            if line.startswith(DONE):
                return int(line.removeprefix(DONE))
            console += line
        raise GuestError(f"the guest stopped:\n{console[-4000:]}")

    def run(self, words: Sequence[str], variables: Mapping[str, str], folder: Path,
            stdin: bytes, timeout_seconds: float) -> subprocess.CompletedProcess[bytes]:
        """A status above 128 is taken for a signal."""
        assert self.qemu.stdin
        command = ["timeout", "-s", "KILL", str(int(timeout_seconds)), "env",
                   *(f"{name}={value}" for name, value in variables.items()), *words]
        script = f"cd {shlex.quote(str(folder))} && exec {shlex.join(command)}"
        (self.mailbox / "command").write_bytes(os.fsencode(script))
        (self.mailbox / "stdin").write_bytes(stdin)
        print(file=self.qemu.stdin, flush=True)
        status = self.await_status()
        stdout, stderr = ((self.mailbox / name).read_bytes() for name in ("stdout", "stderr"))
        return subprocess.CompletedProcess(
            words, 128 - status if status > 128 else status, stdout, stderr)

    def stop(self) -> None:
        self.qemu.kill()
        self.qemu.communicate()


def write_initramfs(kernel: Kernel, file: Path) -> None:
    image = Initramfs()
    image.add_file(Path("/init"), Path(__file__).with_name("init").read_bytes())
    image.add_file(Path("/guest/busybox"), next(kernel.root.glob("**/bin/busybox")).read_bytes())
    for index, (name, code) in enumerate(kernel.modules(*MODULES).items()):
        image.add_file(Path(f"/guest/modules/{index:02}-{name}.ko"), code)
    image.write(file)
