"""HOTHEAP_OPTIONS as the library reads it, and where the report goes."""

import os
import re
import stat
import sys
import time

import pytest
from harness import SOURCE, run, succeed
from hazard_support import load


def options_in_effect(tmp_path, options=""):
    result = run("true", options=f"{options},report={tmp_path / 'report'}")
    assert result.returncode == 0
    return load(tmp_path / "report")["options"], result.stderr


def test_options_are_read_as_people_write_them(tmp_path):
    options, stderr = options_in_effect(tmp_path, " Cold-After = 1.5 MIN ,, HUGE_PAGES=No,sensor=0")
    assert stderr == ""
    assert (options["cold_after"], options["huge_pages"], options["sensor"]) == ("90s", "off", "off")


@pytest.mark.parametrize("entry, complaint", [
    ("cold_aftr=1s", "unknown option 'cold_aftr'; did you mean 'cold_after'?"),
    ("sensor=acessed", "bad value 'acessed' for option 'sensor'; did you mean 'accessed'?"),
    ("cold_after=soon", "bad value 'soon' for option 'cold_after'; expected a time"),
    ("sen\nsor=off", "unknown option 'sen?sor'; did you mean 'sensor'?"),
])
def test_a_bad_entry_gets_one_line_and_the_rest_apply(tmp_path, entry, complaint):
    defaults, _ = options_in_effect(tmp_path)
    options, stderr = options_in_effect(tmp_path, f"{entry},huge_pages=off")
    assert stderr.startswith(f"hotheap: {complaint}") and stderr.count("\n") == 1
    assert options == defaults | {"huge_pages": "off"}


def test_the_manual_lists_every_option_with_its_default(tmp_path):
    defaults, _ = options_in_effect(tmp_path)
    manual = (SOURCE / "man" / "hotheap.7").read_text()
    section = manual.split(".Sh OPTIONS")[1].split("\n.Sh ")[0]
    documented = re.findall(r"^\.It Cm (\w+) Ns = .*?^Default:\n\.Cm (\S+) \.$", section, re.M | re.S)
    assert dict(documented) == defaults | {"report": "none"}


def test_without_the_option_no_report_is_written(tmp_path):
    succeed("ls", cwd=tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_path_expands_its_fields(tmp_path):
    before = int(time.time())
    succeed("true", options=rf"report={tmp_path}/%e\,%p\,%t\,100%%")
    (report,) = tmp_path.iterdir()
    process = load(report)["process"]
    assert report.name == f"true,{process['pid']},{int(process['started_at'])},100%"
    assert before - 1 <= process["started_at"] <= time.time()
    assert stat.S_IMODE(report.stat().st_mode) == 0o600


def test_a_relative_path_starts_where_the_process_did(tmp_path):
    folder = tmp_path / "50%p"
    folder.mkdir()
    succeed(sys.executable, "-c", "import os; os.chdir('/')", cwd=folder, options="report=out")
    assert load(folder / "out")["process"]["reason"] == "exit"


def test_a_forked_child_does_not_overwrite_its_parents_report(tmp_path):
    script = "import os; child = os.fork(); child or os._exit(0); os.wait(); print(child)"
    child = int(succeed(sys.executable, "-c", script, options=f"report={tmp_path / 'out'}"))
    parent = load(tmp_path / "out")["process"]["pid"]
    process = load(tmp_path / f"out.{child}")["process"]
    assert (process["pid"], process["parent_pid"]) == (child, parent)


@pytest.mark.parametrize("make", [os.mkfifo, lambda path: os.symlink("victim", path)])
def test_only_a_regular_file_is_replaced(tmp_path, make):
    make(tmp_path / "out")
    succeed("true", options=f"report={tmp_path / 'out'}")
    assert os.listdir(tmp_path) == ["out"]
    assert not stat.S_ISREG((tmp_path / "out").lstat().st_mode)


def test_any_command_line_gives_valid_json(tmp_path):
    words = ['"\\\n\x1b', "naïve 😀", os.fsdecode(b"\xff\xed\xa0\x80\xc3"), "x" * 5000]
    succeed("true", *words, options=f"report={tmp_path / 'out'}")
    command = load(tmp_path / "out")["process"]["command"]
    assert command[:4] == ["true", words[0], words[1], "\ufffd" * 5]
    assert 1000 < len(command[4]) < 2048
