"""Reports that are re-saved, absurd or too large, in every format; and progress on long ones."""

import json
import os
import pty
import re
import subprocess
import time

import pytest
from harness import COMMAND, TIMEOUT_SECONDS, environment, run
from report_support import COMPLETE, complete, formats, report

LARGEST = 2**63 - 1


def page_contents(page):
    """With its frames spelled out, since they are numbered in the order of the keys."""
    before, text, after = re.split(rb'(?s)type="application/json">(.*?)</script>', page)
    places = json.loads(text)["places"]
    data = json.loads(text, object_hook=lambda members: members | {
        "frames": [places[number] for number in members.get("frames", ())]})
    return before, data | {"places": len(places)}, after


def rendered(name, content):
    result = report(f"--format={name}", "-", input=content, text=False)
    assert result.returncode == 0, (name, result.stderr)
    if name == "html":
        return page_contents(result.stdout)
    return json.loads(result.stdout) if name == "json" else result.stdout


def reversed_keys(value):
    if isinstance(value, dict):
        return {key: reversed_keys(value[key]) for key in reversed(value)}
    return [reversed_keys(entry) for entry in value] if isinstance(value, list) else value


def test_a_resaved_report_gives_the_same_in_every_format():
    text = json.dumps(reversed_keys(complete()), indent="\t", ensure_ascii=False)
    resaved = f"\n{text}\n".replace("\n", "\r\n\r\n").encode("utf-16")
    for name in formats():
        assert rendered(name, resaved) == rendered(name, COMPLETE.read_bytes()), name


def test_frames_that_begin_alike_stay_apart():
    frames = [{"function": "a}", "line": 1}, {"function": "a}", "line": 2},
              {"later": {}, "line": 3}, {"later": {}, "line": 4},
              {"later": [[5], "]"], "line": 5}, {"frames": [{"line": 6}], "line": 7}]
    given = [{"function": None, "file": None} | frame for frame in frames]
    sites = [{"frames": given * 2, "live_bytes": 9 - number} for number in range(2)]
    assert rendered("json", json.dumps({"schema_version": 1, "sites": sites}).encode())["sites"] == sites


def with_numbers(value, change, key=None):
    """Each figure changed, except those that index or number something."""
    if isinstance(value, dict):
        return {name: with_numbers(member, change, name) for name, member in value.items()}
    if isinstance(value, list):
        return [with_numbers(entry, change, key) for entry in value]
    is_fixed = key in ("schema_version", "module", "id") or key.endswith("node")
    return change(key, value) if type(value) in (int, float) and not is_fixed else value


def largest(key, value):
    if key.endswith(("seconds", "started_at")):
        return 1e12
    return 1 if isinstance(value, float) else LARGEST


@pytest.mark.parametrize("change", [
    largest,
    lambda key, value: 0,
    lambda key, value: value if key == "history_seconds" else None,
    lambda key, value: 0 if "live" in key or "resident" in key else largest(key, value),
    lambda key, value: 1e-300 if key.endswith("seconds") else value,
], ids=["largest", "zero", "null", "parts-over-wholes", "no-time"])
def test_absurd_figures_render(change):
    content = json.dumps(with_numbers(complete(), change)).encode()
    for name in formats():
        rendered(name, content)


def test_modules_that_are_no_files_only_warn(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "cut").write_bytes(COMMAND.read_bytes()[:100])
    paths = [tmp_path / name for name in ("fifo", "loop", "cut", "", "x" * 5000)]
    paths += ["/dev/zero", "/proc/self/maps", ""]
    document = complete() | {"modules": [{"path": str(path), "build_id": "abcd"} for path in paths]}
    document["sites"] = [{"frames": [{"module": index, "offset": offset} for offset in (0, LARGEST)],
                          "live_bytes": 1} for index in range(len(paths))]
    for name in formats():
        result = report(f"--format={name}", "-", input=json.dumps(document).encode(), text=False)
        assert result.returncode == 0 and result.stderr.count(b"get no names\n") == len(paths)


def spoiled(*path, value):
    document = parent = complete()
    for step in path[:-1]:
        parent = parent[step]
    parent[path[-1]] = value
    return json.dumps(document).encode()


@pytest.mark.parametrize("content, cause", [
    (spoiled("totals", "live_bytes", value=LARGEST + 1), "integer overflow"),
    (spoiled("process", "elapsed_seconds", value=1e300), "process.elapsed_seconds must be"),
    (spoiled("numa", "accesses", 0, "memory_node", value=1024), "memory_node must be"),
    (spoiled("sites", 0, "frames", 0, "module", value=-1), "module must be an index"),
    (spoiled("sites", 0, "history", "hot_bytes", value=[1]), "hot_bytes has 1 entries, but"),
    (spoiled("timeline", value=None), "timeline.history_seconds has 0"),
    (spoiled("sites", 0, "frames", value=[{}] * 1025), "frames has 1025 entries: the limit is 1024"),
    (spoiled("modules", value=[{}] * 65537), "the limit is 65536"),
    (spoiled("generator", value="a\0b"), r"holds \u0000"),
    (spoiled("a\0b", value=1), r"holds \u0000"),
    (b'{"a":\r\n\r\n"caf\xe9"}', "line 3, column 6: a string is not UTF-8"),
    (b'{"a":\r\r 1e999}', "line 3"),
    (b'{"a":' + b"[" * 64, "the limit is a depth of 64"),
    (COMPLETE.read_bytes() * 2, "trailing garbage"),
    (COMPLETE.read_text().encode("utf-16")[:1001], "truncated"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_what_is_refused(tmp_path, content, cause):
    (tmp_path / "bad").write_bytes(content)
    result = report("bad", cwd=tmp_path)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert result.stderr.startswith("hotheap: bad: ") and cause in result.stderr


def test_a_suppression_in_a_legacy_code_page_is_refused(tmp_path):
    (tmp_path / "known").write_bytes("# für uns\nleak:größe\n".encode("cp1252"))
    result = run(COMMAND, "run", "--suppressions=known", "true", preload=False, cwd=tmp_path,
                 errors="replace")
    assert result.returncode == 2 and "known: line 2: " in result.stderr and "UTF-8" in result.stderr


def test_the_deepest_nesting_is_accepted():
    rendered("json", b'{"schema_version": 1, "sites": [], "a":' + b"[" * 63 + b"]" * 63 + b"}")


def test_too_many_values():
    result = report("-", input=b'{"a":[' + b"null," * 20_000_000, text=False)
    assert result.returncode == 1 and b"the limit is 20 million" in result.stderr


def test_a_file_over_the_limit_is_not_read(tmp_path):
    (tmp_path / "huge").write_text("{   ")
    os.truncate(tmp_path / "huge", 1 << 30)
    with open(tmp_path / "huge") as huge:
        result = report("-", stdin=huge)
        assert os.lseek(huge.fileno(), 0, os.SEEK_CUR) < 1 << 20
    assert result.returncode == 1 and "too large: the limit is 1 GiB" in result.stderr


def messages_of_slow_work(folder, make_channel, terminal_type):
    """What reaches standard error while the report is a long time in coming."""
    os.mkfifo(folder / "slow")
    ours, theirs = make_channel()
    with subprocess.Popen([COMMAND, "report", folder / "slow"], stdout=subprocess.DEVNULL, stderr=theirs,
                          env=environment(preload=False, TERM=terminal_type)) as process:
        with open(folder / "slow", "wb") as slow:
            time.sleep(0.6)
            slow.write(COMPLETE.read_bytes())
        assert process.wait(TIMEOUT_SECONDS) == 0
    os.write(theirs, b"$")
    shown = b""
    while not shown.endswith(b"$"):
        shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    return shown[:-1]


def test_progress_is_shown_on_a_terminal_and_erased(tmp_path):
    shown = messages_of_slow_work(tmp_path, pty.openpty, "xterm")
    assert b"hotheap: reading: 0%" in shown and shown.endswith(b"\r\x1b[K")


@pytest.mark.parametrize("make_channel, terminal_type", [(os.pipe, "xterm"), (pty.openpty, "dumb")])
def test_and_nowhere_else(tmp_path, make_channel, terminal_type):
    assert messages_of_slow_work(tmp_path, make_channel, terminal_type) == b""
