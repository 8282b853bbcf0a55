"""How the harness fails, as opposed to a command inside the guest."""

import shutil
from pathlib import Path

from workloads.command import WorkloadError


class GuestError(WorkloadError):
    """The guest could not be built, or did not run to its end. The message says why."""


def find_program(name: str | Path) -> Path:
    if found := shutil.which(name):
        return Path(found).absolute()
    raise GuestError(f"{name} is missing; tools/quickstart installs what a guest needs")
