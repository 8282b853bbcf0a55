"""For tests that run make, or use an installed copy."""

from harness import BUILD, run


def make(*words):
    result = run("make", "-s", "-C", BUILD, *words, preload=False, env={"MAKEFLAGS": ""})
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def folders(prefix):
    """Arguments of make that override however the build was configured."""
    return [f"prefix={prefix}", f"bindir={prefix}/bin", f"libdir={prefix}/lib"]


def files_below(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}
