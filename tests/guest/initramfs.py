"""The guest's only file system. What comes from the host keeps its path."""

import os
import re
import stat
import subprocess
from pathlib import Path

from guest.errors import GuestError


def shared_library(name: str) -> Path:
    """Where the loader finds a library that is given to dlopen or LD_PRELOAD by name."""
    cache = subprocess.run(["/sbin/ldconfig", "-p"], capture_output=True, text=True).stdout
    if found := re.search(rf"^\s{re.escape(name)} \(.*x86-64.*\) => (.+)$", cache, re.M):
        return Path(found[1])
    raise GuestError(f"the library {name} is not installed")


def libraries_of(binary: Path) -> list[Path]:
    listing = subprocess.run(["ldd", binary], capture_output=True, text=True, env={}).stdout
    return [Path(path) for path in re.findall(r"^\s(?:\S+ => )?(/.*) \(0x", listing, re.M)]


def cpio_record(inode: int, name: str, mode: int, modified: int, contents: bytes) -> bytes:
    """In the "newc" format, with root as the owner."""
    path = os.fsencode(name) + b"\0"
    fields = (inode, mode, 0, 0, 1, modified, len(contents), 0, 0, 0, 0, len(path), 0)
    head = b"070701" + b"".join(b"%08x" % field for field in fields) + path
    return head + bytes(-len(head) % 4) + contents + bytes(-len(contents) % 4)


class Initramfs:
    def __init__(self) -> None:
        self.entries: dict[Path, tuple[int, int, bytes]] = {}

    def add_folder(self, path: Path) -> None:
        for folder in (*reversed(path.parents), path):
            self.entries.setdefault(folder, (stat.S_IFDIR | 0o755, 0, b""))

    def add_file(self, path: Path, contents: bytes, modified: int = 0) -> None:
        self.add_folder(path.parent)
        self.entries[path] = (stat.S_IFREG | 0o755, modified, contents)

    def bring(self, path: Path) -> None:
        """Copies a file or a whole folder from the host, with the libraries that binaries need."""
        path = path.absolute()
        if path.is_dir():
            self.add_folder(path)
            for child in filter(Path.exists, path.iterdir()):
                self.bring(child)
        elif path not in self.entries:
            # With another time, Python would take its compiled files for stale.
            self.add_file(path, contents := path.read_bytes(), int(path.stat().st_mtime))
            for library in libraries_of(path) if contents.startswith(b"\x7fELF") else ():
                self.bring(library)

    def write(self, file: Path) -> None:
        with file.open("wb") as archive:
            for inode, (path, entry) in enumerate(self.entries.items(), start=1):
                archive.write(cpio_record(inode, f".{path}", *entry))
            archive.write(cpio_record(0, "TRAILER!!!", 0, 0, b""))
