"""What hotheap writes is private, and no symbolic link leads it to another file."""

import os
import stat

import pytest
from harness import COMMAND, PRELOAD, run
from report_support import COMPLETE, formats, report


@pytest.fixture(params=["report", "profile", "run", "render"])
def write_out(request, build_managed, tmp_path):
    """Runs something that writes the file "out", after a shell command in the same process."""
    words, options = {
        "report": (["true"], "report=out"),
        "profile": ([build_managed("programs/managed/reported.c"), "before_any_cycle"],
                    "record_load_sites=out"),
        "run": ([COMMAND, "run", "-o", "out", "true"], ""),
        "render": ([COMMAND, "report", "-o", "out", COMPLETE], ""),
    }[request.param]
    (tmp_path / "victim").write_text("precious")

    def write(before=":"):
        preload = [f"LD_PRELOAD={PRELOAD}"] if request.param == "report" else []
        run("sh", "-c", f'umask 0; {before}; exec env "$@"', "sh", f"HOTHEAP_OPTIONS={options}",
            *preload, *words, preload=False, cwd=tmp_path)
        assert (tmp_path / "victim").read_text() == "precious"
        return (tmp_path / "out").lstat().st_mode

    return write


PRIVATE_FILE = stat.S_IFREG | 0o600


def test_a_new_file_is_private(write_out):
    assert write_out() == PRIVATE_FILE


def test_so_is_one_that_replaces_a_public_file(write_out):
    assert write_out("ln victim out") == PRIVATE_FILE


@pytest.mark.parametrize("target", ["victim", "absent"])
def test_a_link_at_the_name_is_left_alone(write_out, tmp_path, target):
    assert stat.S_ISLNK(write_out(f"ln -s {target} out"))
    assert sorted(os.listdir(tmp_path)) == ["out", "victim"]


@pytest.mark.parametrize("write_out", ["report", "profile"], indirect=True)
@pytest.mark.parametrize("target", ["victim", "absent"])
def test_a_link_at_the_name_of_the_draft_is_replaced(write_out, tmp_path, target):
    assert write_out(f"ln -s {target} out.$$.tmp") == PRIVATE_FILE
    assert sorted(os.listdir(tmp_path)) == ["out", "victim"]


def test_links_at_the_names_of_a_runs_processes(tmp_path):
    (tmp_path / "victim").write_text("precious")
    script = "ln -s victim out.$$; ln -s victim out.$$.$$.tmp"
    run(COMMAND, "run", "-o", "out", "sh", "-c", script, preload=False, cwd=tmp_path)
    assert (tmp_path / "victim").read_text() == "precious"
    assert not (tmp_path / "out").is_symlink()


def test_every_format_is_private(tmp_path):
    for name in formats():
        assert report(f"--format={name}", "-o", tmp_path / name, COMPLETE, umask=0).returncode == 0
        assert (tmp_path / name).lstat().st_mode == PRIVATE_FILE


def test_a_link_to_a_pipe_gets_nothing(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "out").symlink_to("pipe")
    with open(tmp_path / "pipe", "rb", opener=lambda path, flags: os.open(path, os.O_NONBLOCK)) as pipe:
        result = report("-o", tmp_path / "out", COMPLETE)
        assert result.returncode == 1 and "symbolic link" in result.stderr and not pipe.read()
        assert report("-o", tmp_path / "pipe", COMPLETE).returncode == 0 and pipe.read()


def test_a_descriptor_can_still_be_named():
    assert report("-o", "/dev/fd/2", COMPLETE).stderr == report(COMPLETE).stdout != ""
