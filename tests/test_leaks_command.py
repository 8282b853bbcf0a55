"""hotheap run as a leak check in CI: its exit code, its suppressions and its text."""

import pytest
from harness import COMMAND, run


@pytest.fixture
def known(build):
    return build("programs/leaks/known.c")


def check(*words):
    return run(COMMAND, "run", "--leak-exit-code=23", *words, preload=False)


def check_with(tmp_path, contents, *command):
    (tmp_path / "known.supp").write_bytes(contents)
    return check(f"--suppressions={tmp_path / 'known.supp'}", *command)


def test_leaks_set_the_exit_code_and_are_listed(known):
    result = check(known)
    assert result.returncode == 23
    assert "in 1120 blocks" in result.stderr
    assert "lose_large (known.c:" in result.stderr


@pytest.mark.parametrize("status", [0, 7])
def test_without_leaks_the_status_is_the_commands(known, status):
    result = check(known, status)
    assert result.returncode == status and "\nno leaks\n" in result.stderr


def test_without_the_flag_leaks_change_no_status(known):
    result = run(COMMAND, "run", "--gc=find-leaks", known, preload=False)
    assert result.returncode == 0 and "\nleaked " in result.stderr


def test_a_childs_leaks_count(known):
    result = check("sh", "-c", '"$0" 0; "$0"; true', known)
    assert result.returncode == 23
    assert "3 processes reported, and 1 leaked" in result.stderr and "lose_large" in result.stderr


def test_a_command_that_cannot_be_checked_does_not_pass(build):
    result = check(build("programs/leaks/known.c", "-static"), 0)
    assert result.returncode == 23 and "could not be checked" in result.stderr


@pytest.mark.parametrize("pattern, status", [
    ("lose_", 0), ("^lose*", 0), ("leaks/known.c$", 0), ("/known$", 0), ("l*e_", 0),
    ("^ose_", 23), ("lose_$", 23), ("lose?", 23), ("[l]ose", 23), ("lose_one", 23),
])
def test_patterns_match_functions_files_and_modules(known, tmp_path, pattern, status):
    result = check_with(tmp_path, f"leak:{pattern}\n".encode(), known)
    assert result.returncode == status, result.stderr


@pytest.mark.parametrize("function, blocks", [("lose_holders", 1120 - 5), ("lose_leaf", 1120 - 3)])
def test_blocks_lost_through_a_suppressed_one_go_with_it(known, tmp_path, function, blocks):
    assert f"in {blocks} blocks" in check_with(tmp_path, f"leak:{function}".encode(), known).stderr


ALL = "# Known leaks \N{EM DASH} ours\nleak:lose_in_thread\n\nleak:^main$\n"


@pytest.mark.parametrize("contents", [
    ALL.encode(),
    ALL.encode("utf-8-sig"),
    ALL.encode("cp1252"),
    ALL.replace("\n", "\r\n").encode("utf-16"),
    ALL.encode("utf-16-be"),
    ALL.replace("\n", "\r").rstrip().encode(),
    ALL.replace("leak:", "\t Leak : ").replace("\n", " \N{NO-BREAK SPACE}\n\n").encode(),
    (ALL + "# padding\n" * 10000).encode(),
], ids=["plain", "mark", "cp1252", "notepad", "big-endian", "cr", "spaces", "long"])
def test_a_file_that_an_editor_saved_means_the_same(known, tmp_path, contents):
    result = check_with(tmp_path, contents, known)
    assert result.returncode == 0 and "\nno leaks   suppressed " in result.stderr, result.stderr


@pytest.mark.parametrize("contents, complaint", [
    (b"leak:a\r\n\r\nrace:b\r\n", "line 3: 'race:b' does not start with 'leak:'"),
    (b"leak: \n", "line 1: 'leak:' has no pattern"),
    (b"{\n name\n Memcheck:Leak\n}\n", "line 1: '{' is in valgrind's format"),
    (b"\x7fELF\x02\x01\x01\x00", "it is not text"),
    (b"#" * (5 << 20), "too large"),
], ids=["kind", "empty", "valgrind", "binary", "huge"])
def test_a_bad_file_is_refused_before_the_command_runs(tmp_path, contents, complaint):
    result = check_with(tmp_path, contents, "echo", "ran")
    assert (result.returncode, result.stdout) == (2, "")
    assert f"{tmp_path / 'known.supp'}: " in result.stderr and complaint in result.stderr


@pytest.mark.parametrize("flag, complaint", [
    ("--leak-exit-code=256", "from 0 to 255"),
    ("--leak-exit-code=yes", "from 0 to 255"),
    ("--supressions=x", "did you mean '--suppressions'?"),
    ("--suppressions=/nonexistent", "No such file"),
    ("--gc=off", "cannot work with gc=off"),
    ("--reclaim-only=parse", "without --gc=reclaim"),
    ("--reclaim-only=Parser::run", "mangled name"),
])
def test_a_bad_flag_is_refused(flag, complaint):
    result = check(flag, "true")
    assert result.returncode == 2 and complaint in result.stderr
