"""What the hazard tests share: reading raw reports, and private namespaces."""

import functools
import json
import re
from pathlib import Path

import pytest
from harness import BUILD, PRELOAD, SOURCE, run, succeed

SHARED = ("-shared", "-fPIC")


def periodic(report):
    """Options under which a program can watch its own report."""
    return f"report={report},report_interval=100ms"


def load(report):
    return json.loads(Path(report).read_text())


def note_codes(report):
    return {note["code"] for note in load(report)["notes"]}


def stacks(report):
    """Each sampled stack as the file names of its frames' modules; None for generated code."""
    document = load(report)
    names = dict(enumerate(Path(module["path"]).name for module in document["modules"]))
    return [
        [names.get(frame["module"]) for frame in site["frames"]]
        for site in document["sites"]
        if site["frames"]
    ]


def assert_walked_from(report, module):
    """Some allocation in this module was sampled, and the walk got past the first frame."""
    found = stacks(report)
    assert any(stack[0] == module.name and len(stack) > 1 for stack in found), found


@functools.cache
def namespace_refusal():
    return run("unshare", "-rm", "mount", "-t", "tmpfs", "none", "/tmp", preload=False).stderr


def require_namespaces():
    if namespace_refusal():
        pytest.skip(f"no user namespaces here: {namespace_refusal().strip()}")


def succeed_with_mounts(script, *command, options):
    """Runs a shell script in a private mount namespace; its "$@" is the preloaded command."""
    require_namespaces()
    return succeed("unshare", "-rm", "sh", "-ec", script, "sh", "env", f"LD_PRELOAD={PRELOAD}",
                   *command, preload=False, options=options)


def altered_preload(build, path):
    """The preload linked again, with each function that the source wraps replaced."""
    wrapped = re.findall(r"__wrap_(\w+)", (SOURCE / "tests" / path).read_text())
    library = build(
        path, *SHARED, f"-I{SOURCE / 'src'}", *(f"-Wl,--wrap={name}" for name in wrapped),
        *(BUILD / "preload/.libs").glob("*.o"), BUILD / "jemalloc-private.o", "-Wl,--whole-archive",
        BUILD / ".libs/libapi.a", BUILD / ".libs/libruntime.a", "-Wl,--no-whole-archive",
        "-l:libzstd.a", "-Wl,--exclude-libs,libzstd.a",
        f"-Wl,-z,now,--version-script={SOURCE / 'preload/exports.map'}",
    )
    return {"LD_PRELOAD": str(library)}
