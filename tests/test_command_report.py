"""hotheap report on saved files: the text, the JSON, bad input and failed output."""

import json
import os
import re
import resource
import subprocess

import pytest
from harness import COMMAND, MIB, environment, run, succeed
from render_support import FIXTURE, NASTY, document, on_terminal, rows_of, saved, site, text_of
from report_support import COMPLETE, report


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_version_1_fixture_still_renders():
    result = report(FIXTURE)
    assert result.returncode == 0
    assert re.match(r"resident [\d.]+ MiB +live 60\.\d MiB +hot 20\.\d MiB \(33%\) +cold 40\.\d MiB",
                    result.stdout)
    assert [row[:2] for row in rows_of(result.stdout)[:2]] == [("40.0 MiB", "cold"),
                                                               ("20.0 MiB", "hot")]


def test_json_keeps_every_key_and_sorts_the_sites():
    sites = [site("f", live=size, later={"key": [0.1, "é"]}) for size in (5, 900, 70)]
    sites[0]["frames"][0]["later"] = True
    given = document(*sites, later=[1, None])
    printed = succeed(COMMAND, "report", "--format=json", "-", input=json.dumps(given), preload=False)
    assert json.loads(printed) == given | {"sites": [sites[1], sites[2], sites[0]]}


def test_totals_open_the_text():
    totals = {"resident_bytes": 3 << 30, "live_bytes": 400 * MIB, "hot_bytes": 100 * MIB,
              "cold_bytes": MIB - 1}
    assert text_of(totals=totals).splitlines()[0] == (
        "resident 3.0 GiB   live 400 MiB   hot 100 MiB (25%)   cold 1.0 MiB (0%)")
    assert text_of(totals=dict.fromkeys(totals) | {"live_bytes": 12}).splitlines()[0] == (
        "resident not measured   live 12 B   hot not measured   cold not measured")


def test_verdicts_and_order():
    text = text_of(site("d", live=100), site("b", live=300, hot=10, cold=290), site("gone", live=0),
                   site("a", live=400, hot=390, cold=10), site("c", live=200, hot=90, cold=110),
                   site(live=50))
    assert rows_of(text) == [
        ("400 B", "hot", "a"), ("300 B", "cold", "b"), ("200 B", "mixed", "c"),
        ("100 B", "not measured", "d"), ("50 B", "not measured", "(blocks that no sample explains)"),
    ]


@pytest.mark.parametrize("functions, name", [
    (["xmalloc", "xstrdup", "parse"], "parse"),
    (["_PyMem_RawMalloc", "PyObject_Malloc", "PyType_GenericAlloc", "dict_new"], "dict_new"),
    (["operator new[](unsigned long)", "std::allocator<int>::allocate(unsigned long)",
      "db::Table<std::pair<int, int> >::grow(int) const"], "db::Table::grow"),
    (["alloc::raw_vec::finish_grow", "<app::Cache as app::Fill>::fill"],
     "<app::Cache as app::Fill>::fill"),
    (["(anonymous namespace)::Log::operator<<(int)"], "(anonymous namespace)::Log::operator<<"),
    (["run()::{lambda(int)#1}::operator()(int) const"], "run::{lambda#1}::operator()"),
    (["name[abi:cxx11](int)"], "name"),
    (["allocate_index", "main"], "allocate_index"),
    (["xmalloc"], "xmalloc"),
])
def test_what_a_site_is_called(functions, name):
    assert [row[2] for row in rows_of(text_of(site(*functions)))] == [name]


def test_rows_that_would_look_alike_are_merged():
    text = text_of(site("a", "b", "c", "deep", hot=MIB, cold=0), site("a", "b", "other"),
                   site("xmalloc", "a", "b", "c", "deeper", hot=0, cold=MIB))
    assert rows_of(text) == [("2.0 MiB", "mixed", "a"), ("1.0 MiB", "not measured", "a")]
    assert "< b (a.c:7) < other (a.c:7)" in text and "deep" not in text


def test_many_sites_with_long_names_fit_a_screen():
    sites = [site(*[f"f{i}" + "x" * 300] * 12) for i in range(500)]
    lines = text_of(*sites).splitlines()
    assert len(lines) <= 25 and max(map(len, lines)) <= 105
    assert lines[-1].strip() == "490 MiB in 490 more sites"
    assert len(rows_of(text_of(*sites, flags=["--top=40"]))) == 40


@pytest.mark.parametrize("live, uses_peak", [(49, True), (50, False)])
def test_the_peak_is_shown_once_half_is_freed(live, uses_peak):
    figures = {"live_bytes": 100 * MIB, "hot_bytes": 0, "cold_bytes": 100 * MIB}
    text = text_of(site("f", live=live * MIB, hot=live * MIB, cold=0, at_peak=figures),
                   at_peak=figures | {"elapsed_seconds": 2.5})
    assert ("peak, 2.5 s in" in text) == uses_peak
    assert rows_of(text) == [("100 MiB", "cold", "f") if uses_peak else ("50.0 MiB", "hot", "f")]


def test_an_empty_heap_is_ranked_by_allocation():
    text = text_of(site("kept", live=100, allocated_bytes=100),
                   site("churned", live=0, allocated_bytes=9 * MIB))
    assert "ranked by all that they allocated" in text
    assert [row[::2] for row in rows_of(text)] == [("9.0 MiB", "churned"), ("100 B", "kept")]


def test_notes_of_later_releases_are_shown():
    text = text_of(site("f"), notes=[{"code": "from_a_later_release", "message": "so it goes"}])
    assert text.endswith("note: so it goes\n")


def test_tiny_sites_are_summed_up_unless_asked_for():
    sites = [site("large", live=100 * MIB), *(site(f"f{i}", live=1000 - i) for i in range(6))]
    assert [row[2] for row in rows_of(text_of(*sites))] == ["large", "f0", "f1"]
    assert len(rows_of(text_of(*sites, flags=["--top=10"]))) == 7


@pytest.mark.parametrize("has_leaks", [False, True])
@pytest.mark.parametrize("lines, columns", [(24, 80), (32, 100), (60, 132)])
def test_the_text_fits_its_terminal(tmp_path, lines, columns, has_leaks):
    leaks = {"leaked_bytes": 99, "direct_bytes": 99, "direct_blocks": 1}
    sites = [site(f"f{i}", "g" * 30, "h" * 30, live=9 * MIB, hot=0, cold=9 * MIB,
                  leaks=leaks | {"id": i} if has_leaks else None) for i in range(30)]
    given = document(*sites, gc=leaks | {"final": True} if has_leaks else None)
    given["process"]["elapsed_seconds"] = 100
    _, text = on_terminal("report", *saved(tmp_path, given), lines=lines, columns=columns, NO_COLOR="1")
    shown = text.splitlines()
    assert len(shown) < lines and max(map(len, shown)) <= columns
    assert len(shown) >= lines - 3 or len(rows_of(text)) == 10
    assert rows_of(text) and "what to do next" in text


@pytest.mark.parametrize("variables, has_colour", [
    ({}, True), ({"NO_COLOR": "1"}, False), ({"TERM": "dumb"}, False), ({"TERM": ""}, False)])
@pytest.mark.parametrize("words", [("report", "--top=5", COMPLETE), ("diff", COMPLETE, COMPLETE)])
def test_colour_is_for_terminals_and_changes_no_word(words, variables, has_colour):
    plain = succeed(COMMAND, *words, preload=False, env={"TERM": "xterm", "NO_COLOR": ""})
    _, text = on_terminal(*words, columns=200, **variables)
    assert "\x1b" not in plain and ("\x1b[" in text) == has_colour
    assert re.sub(r"\x1b\[\d+m", "", text) == plain


@pytest.mark.parametrize("seconds, shown", [(0.02, "20.0 ms"), (299, "299 s"), (600, "10.0 min"),
                                            (9000, "2.5 h"), (14 * 86400, "14.0 days")])
def test_times_have_human_units(seconds, shown):
    assert f"while running after {shown}\n" in text_of(process={"elapsed_seconds": seconds})


def test_the_numa_section():
    def access(thread, memory, samples):
        return {"thread_node": thread, "memory_node": memory, "malloc_samples": samples,
                "managed_samples": samples}

    numa = {"nodes": [{"id": 0, "has_processors": True, "resident_bytes": 9 * MIB,
                       "malloc_bytes": 4 * MIB, "managed_bytes": None},
                      {"id": 2, "has_processors": False, "resident_bytes": MIB}],
            "accesses": [access(0, 0, 15), access(1, 0, 5)],
            "migrations": {"to_users_bytes": 0, "to_cold_tier_bytes": MIB, "failed_bytes": 4096}}
    sites = [site("rare", remote={"share": 1, "samples": 2}),
             site("shared", remote={"share": 0.5, "samples": 16})]
    text = text_of(*sites, numa=numa)
    assert [" ".join(line.split()) for line in text.splitlines()[-5:]] == [
        "resident malloc managed samples remote NUMA node",
        "9.0 MiB 4.0 MiB - 40 25% 0",
        "1.0 MiB - - 0 - 2 (no processors)",
        "migrated: to the cold tier 1.0 MiB failed 4.0 KiB",
        "most remote site: shared (a.c:7), in 50% of 16 samples",
    ]
    assert "NUMA" not in text_of(*sites, numa=None)


def with_nasty_strings(value):
    """Every string but those that pick what is shown."""
    if isinstance(value, dict):
        kept = ("options", "code", "mode", "reason", "placement", "build_id")
        return {key: each if key in kept and not isinstance(each, list) else with_nasty_strings(each)
                for key, each in value.items()}
    if isinstance(value, list):
        return [with_nasty_strings(each) for each in value]
    return NASTY + value if isinstance(value, str) else value


@pytest.mark.parametrize("words", [
    "report --top=9 F", "report F F", "report --format=json F", "report --format=folded F",
    "diff F COMPLETE", "diff COMPLETE F", "diff --format=json F F"])
def test_control_characters_never_reach_the_terminal(words):
    given = with_nasty_strings(json.loads(COMPLETE.read_text()))
    given["modules"].append({"path": NASTY, "path_hex": "ff1bc0"})
    given["sites"].append({"frames": [{"module": len(given["modules"]) - 1, "offset": 9}],
                           "live_bytes": 1 << 30})
    name = os.fsdecode(b"r\xff\x1b.json")
    with open(name, "w") as file:
        json.dump(given, file)
    result = run(COMMAND, *({"F": name, "COMPLETE": COMPLETE}.get(word, word) for word in words.split()),
                 preload=False, text=False)
    shown = (result.stdout + result.stderr).decode("utf-8")
    assert result.returncode == 0 and shown.replace("\n", "").isprintable()
    assert (r"\u001B[2J" if "json" in words else r"é\x1b[2J\x0d\x0a").encode() in result.stdout


def test_a_file_name_is_made_printable():
    assert r"r\xff\x1b\x0a: No such file" in report(os.fsdecode(b"r\xff\x1b\n")).stderr


def test_json_keeps_any_string_exactly():
    given = document(site(NASTY + '"\\/𝄞'), **{NASTY: [NASTY, -1, 1e300, {}, [], True]})
    assert json.loads(report("--format=json", "-", input=json.dumps(given)).stdout) == given


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_resaved_file_reads_the_same(tmp_path, encoding):
    given = document(site("größe_𝄞"))
    text = "\n" + json.dumps(given, indent=4, sort_keys=True, ensure_ascii=False) + "\n\n"
    (tmp_path / "r.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert report("r.json").stdout == text_of(site("größe_𝄞"))


def with_site(**keys):
    return json.dumps({"schema_version": 1, "modules": [], "sites": [site("f"), site("g") | keys]})


@pytest.mark.parametrize("content, cause", [
    ("", "empty"),
    (" \r\n", "empty"),
    ("\x7fELF\x02\x01\x01", "not a hotheap report"),
    ("[1]", "no schema_version"),
    ('{"name": "left-pad"}', "no schema_version"),
    ('{"schema_version": "1"}', "schema_version must be"),
    ('{"schema_version": 2, "sites": {}}', "schema_version 2 is newer"),
    ('{"schema_version": 1}', "sites is missing"),
    ('{"schema_version": 1, "sites": {}}', "sites must be a list"),
    ('{"schema_version": 1,\n,}', "line 2"),
    ('{"schema_version": 1, "sites": [], "sites": []}', "duplicate"),
    ('{"a":' * 5000, "depth"),
    (with_site(live_bytes="12"), "sites[1].live_bytes must be a whole number"),
    (with_site(hot_bytes=-1), "sites[1].hot_bytes"),
    (with_site(frames=[None]), "sites[1].frames[0] must be an object"),
    (with_site(frames=[{"module": 0, "offset": 1}]), "frames[0].module must be an index"),
], ids=lambda value: value[:30])
def test_bad_content(tmp_path, content, cause):
    (tmp_path / "bad.json").write_text(content)
    result = report("bad.json")
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert result.stderr.startswith("hotheap: bad.json: ") and cause in result.stderr


@pytest.mark.parametrize("path, cause", [("gone.json", "No such file"), (".", "Is a directory"),
                                         ("/dev/zero", "not a hotheap report")])
def test_bad_path(path, cause):
    result = report(path)
    assert result.returncode == 1 and f"hotheap: {path}: {cause}" in result.stderr


def test_a_file_cut_anywhere_is_called_truncated():
    whole = '{"a": [null, true, -1.5e3, {}], "é": "\\u00e9\\n"}'.encode()
    for length in range(1, len(whole)):
        result = report("-", input=whole[:length], text=False)
        assert result.returncode == 1 and b"truncated" in result.stderr, whole[:length]


@pytest.mark.parametrize("flag, hint", [("--fromat=json", "'--format'"), ("--format=jsno", "'json'"),
                                        ("--top=-1", "whole number"), ("-o", "needs a value"),
                                        ("--measure=cold", "only for --format=folded"),
                                        ("--at=peek", "'peak'"), ("--help=x", "takes no value"),
                                        ("--schema", "takes no report")])
def test_bad_flag(flag, hint):
    result = report(FIXTURE, flag)
    assert (result.returncode, result.stdout) == (2, "") and hint in result.stderr


def test_nothing_is_merged_unless_all_can_be_read(tmp_path):
    for name in "ab":
        (tmp_path / name).write_text(json.dumps(document(site(name))))
    result = report("a", "missing", "b")
    assert result.returncode == 1 and "missing" in result.stderr
    assert result.stdout == ""


def test_output_file(tmp_path):
    (tmp_path / "out").write_text("old")
    assert report(FIXTURE, "-o", "out").stdout == ""
    assert (tmp_path / "out").read_text() == report("-o", "/dev/stdout", FIXTURE).stdout != ""
    assert (tmp_path / "out").stat().st_mode & 0o777 == 0o600
    assert os.listdir() == ["out"]


def limit_file_size():
    resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64))


@pytest.mark.parametrize("words, prepare, cause", [
    (["-o", "old", "old"], None, "also an input"),
    (["-o", "link", "old"], None, "also an input"),
    (["-o", "link", FIXTURE], None, "symbolic link"),
    (["-o", "old", FIXTURE, "missing"], None, "missing"),
    (["-o", "old", FIXTURE], limit_file_size, "File too large"),
    (["-o", "missing/out", FIXTURE], None, "missing/out"),
    (["-o", "/dev/full", FIXTURE], None, "No space left"),
])
def test_failed_output_destroys_nothing(tmp_path, words, prepare, cause):
    (tmp_path / "old").write_bytes(FIXTURE.read_bytes())
    (tmp_path / "link").symlink_to("old")
    result = report(*words, preexec_fn=prepare)
    assert result.returncode == 1 and cause in result.stderr
    assert sorted(os.listdir()) == ["link", "old"]
    assert (tmp_path / "link").read_bytes() == FIXTURE.read_bytes()


@pytest.mark.parametrize("format_name", ["text", "json", "pprof", "folded"])
def test_a_closed_pipe_is_an_error(format_name):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as broken:
        result = subprocess.run([COMMAND, "report", f"--format={format_name}", FIXTURE], text=True,
                                stdout=broken, stderr=subprocess.PIPE, env=environment(preload=False))
    assert result.returncode == 1 and "standard output: Broken pipe" in result.stderr
