"""Debian's cloud kernel, unpacked once into the build folder and never installed."""

import lzma
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from guest.errors import GuestError, find_program

METAPACKAGE = "linux-image-cloud-amd64"


@dataclass(frozen=True)
class Kernel:
    root: Path

    @property
    def image(self) -> Path:
        return next(self.root.glob("boot/vmlinuz-*"))

    def modules(self, *names: str) -> dict[str, bytes]:
        """These modules after those that they need. One that is built in has no file."""
        found: dict[str, bytes] = {}
        for name in names:
            for file in self.root.rglob(re.sub("[-_]", "[-_]", name) + ".ko*"):
                code = file.read_bytes()
                code = lzma.decompress(code) if file.suffix == ".xz" else code
                needed = b",".join(re.findall(rb"\0depends=([^\0]+)", code)).decode()
                found |= self.modules(*filter(None, needed.split(","))) | {name: code}
        return found


def output_of(folder: Path, program: str, *words: str | Path) -> str:
    result = subprocess.run([find_program(program), *words], cwd=folder, text=True,
                            stdin=subprocess.DEVNULL, capture_output=True)
    if result.returncode != 0:
        raise GuestError(f"cannot fetch the guest's kernel: {program}: {result.stderr.strip()}")
    return result.stdout


def download(folder: Path, *apt_options: str) -> None:
    dependencies = output_of(folder, "apt-cache", *apt_options, "depends", METAPACKAGE)
    if not (package := re.search(r"Depends: (linux-image-\S+)", dependencies)):
        raise GuestError(f"apt does not know {METAPACKAGE}")
    output_of(folder, "apt-get", *apt_options, "download", package[1])


def download_with_fresh_lists(folder: Path) -> None:
    """The lists are private, so this needs no root and changes nothing on the machine."""
    (folder / "lists" / "partial").mkdir(parents=True)
    options = (f"-oDir::State::Lists={folder / 'lists'}", f"-oDir::Cache={folder}")
    output_of(folder, "apt-get", *options, "update")
    download(folder, *options)


def cached_kernel(build: Path) -> Kernel:
    root = build.absolute() / "guest-kernel"
    if root.exists():
        return Kernel(root)
    with tempfile.TemporaryDirectory(dir=root.parent) as scratch:
        folder = Path(scratch)
        try:
            download(folder)
        except GuestError:  # The machine's lists are absent, or name a kernel that is gone.
            download_with_fresh_lists(folder)
        output_of(folder, "dpkg", "-x", next(folder.glob("*.deb")), "root")
        try:
            (folder / "root").rename(root)
        except OSError:
            if not root.exists():  # Otherwise another run was quicker.
                raise
    return Kernel(root)
