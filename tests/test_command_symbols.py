"""hotheap report finds the right names, and no wrong ones."""

import json
import os
import re
import shutil

import pytest
from harness import COMMAND, SOURCE, resolved, run, sites_through, succeed

PROGRAM = "programs/command_sites.c"


def line_of(marker):
    lines = (SOURCE / "tests" / PROGRAM).read_text().splitlines()
    return next(number for number, text in enumerate(lines, 1) if f"line: {marker} " in text)


@pytest.fixture
def record(build, tmp_path):
    """Runs a private copy of a program under the preload. Returns the copy and its report."""

    def run_copy(*flags, source=PROGRAM, name="program", **arguments):
        program = tmp_path / name
        shutil.copy(build(source, *flags, **arguments), program)
        succeed(program, options=f"report={tmp_path}/r.json")
        return program, tmp_path / "r.json"

    return run_copy


def tool(*words):
    succeed(*words, preload=False)


def text_of(report):
    return succeed(COMMAND, "report", report, preload=False)


def own_frames(report, program):
    index = [module["path"] for module in report["modules"]].index(str(program))
    return [frame for site in report["sites"] for frame in site["frames"] if frame["module"] == index]


def assert_full_names(report):
    (site,) = sites_through(report, "build_index")
    frames = site["frames"][1:3]
    assert [(frame["function"], frame["line"], frame.get("inlined")) for frame in frames] == [
        ("add_index_block", line_of("index"), True),
        ("build_index", line_of("inlined"), None),
    ]
    assert all(frame["file"].endswith(PROGRAM) for frame in frames)
    assert frames[0]["offset"] == frames[1]["offset"]


@pytest.mark.parametrize("flags", [(), ("-no-pie",), ("-gdwarf-4",), ("-gz",), ("-flto",),
                                   ("-gsplit-dwarf",), ("-Wl,--build-id=none",)], ids=str)
def test_function_file_and_line(record, flags):
    assert_full_names(resolved(record(*flags)[1]))


def test_debug_information_without_an_address_index(record):
    program, report = record()
    tool("objcopy", "--remove-section=.debug_aranges", program)
    assert_full_names(resolved(report))


def test_a_program_whose_name_is_not_utf8(record):
    assert_full_names(resolved(record(name=os.fsdecode(b"caf\xe9\x1b"))[1]))


def test_callers_of_one_wrapper_are_different_rows(record):
    text = text_of(record()[1])
    assert re.findall(r"not measured +(\w+) \(command_sites\.c:(\d+)\)", text)[:2] == [
        ("load_archive", str(line_of("archive"))),
        ("add_index_block", str(line_of("index"))),
    ]
    assert "xmalloc" not in text


def test_cxx_names(record):
    report = record(source="programs/command_names.cc")[1]
    (site,) = sites_through(resolved(report), "shop::Shelf<long>::stock")
    assert "shop::Shelf<long>::stock(int)" in [frame["function"] for frame in site["frames"]]
    text = text_of(report)
    assert re.search(r"not measured +shop::Shelf::stock \(command_names\.cc:\d+\)\n +< main", text)
    assert "operator new" not in text and "std::" not in text


def test_resolved_output_is_a_report_that_needs_no_binaries(record, tmp_path):
    program, report = record()
    text = text_of(report)
    first = succeed(COMMAND, "report", "--format=json", report, preload=False)
    again = (COMMAND, "report", "--format=json", "-")
    assert succeed(*again, input=first, preload=False) == first
    program.unlink()
    assert succeed(*again, input=first, preload=False) == first
    assert succeed(COMMAND, "report", "-", input=first, preload=False) == text


def test_symbol_table_alone(record):
    program, report = record()
    tool("strip", "--strip-debug", program)
    frames = own_frames(resolved(report), program)
    assert {"xmalloc", "build_index", "load_archive", "main"} <= {f["function"] for f in frames}
    assert {(frame["file"], frame["line"]) for frame in frames} == {(None, None)}


def test_a_stripped_program_gets_no_neighbour_s_name(record):
    program, report = record("-rdynamic")
    before = [frame["function"] for frame in own_frames(resolved(report), program)
              if not frame.get("inlined")]
    tool("strip", program)
    after = [frame["function"] for frame in own_frames(resolved(report), program)]
    assert after == [None if name in ("xmalloc", "build_index") else name for name in before]
    assert None in after and "load_archive" in after
    assert re.search(r"not measured +program\+0x[0-9a-f]+\n", text_of(report))


def test_debug_file_by_build_id(record, tmp_path):
    program, report = record("-Wl,--build-id=0xabcdef0123456789")
    (tmp_path / ".build-id" / "ab").mkdir(parents=True)
    tool("objcopy", "--only-keep-debug", program, tmp_path / ".build-id/ab/cdef0123456789.debug")
    command = (COMMAND, "report", "--format=json", f"--debug-dir={tmp_path}", report)
    tool("strip", program)
    assert_full_names(json.loads(succeed(*command, preload=False)))
    program.unlink()
    assert_full_names(json.loads(succeed(*command, preload=False)))


def test_debug_file_by_link(record, tmp_path):
    program, report = record()
    tool("objcopy", "--only-keep-debug", program, tmp_path / "program.debug")
    tool("objcopy", "--strip-all", f"--add-gnu-debuglink={tmp_path}/program.debug", program)
    assert_full_names(resolved(report))


def assert_warning_and_no_names(program, report, cause):
    result = run(COMMAND, "report", "--format=json", report, preload=False)
    assert result.returncode == 0 and result.stderr.count("\n") == 1
    assert str(program) in result.stderr and cause in result.stderr
    assert {frame["function"] for frame in own_frames(json.loads(result.stdout), program)} == {None}


def test_a_rebuilt_program(record, build):
    program, report = record()
    shutil.copy(build(PROGRAM, "-no-pie"), program)
    assert_warning_and_no_names(program, report, "build id differs")


def test_a_rebuilt_program_without_a_build_id(record):
    program, report = record("-Wl,--build-id=none")
    later = report.stat().st_mtime + 60
    os.utime(program, (later, later))
    assert_warning_and_no_names(program, report, "changed since the run")


def test_a_program_that_is_gone(record):
    program, report = record()
    program.unlink()
    assert_warning_and_no_names(program, report, "No such file")
    os.mkfifo(program)
    assert_warning_and_no_names(program, report, "not an ELF file")
