"""hotheap report finds the right names, and no wrong ones."""

import json
import os
import re
import select
import shutil
import socket
import time

import pytest
from harness import COMMAND, SOURCE, resolved, run, sites_through, succeed

PROGRAM = "programs/command_sites.c"


def line_of(marker):
    lines = (SOURCE / "tests" / PROGRAM).read_text().splitlines()
    return next(number for number, text in enumerate(lines, 1) if f"line: {marker} " in text)


@pytest.fixture
def record(build, tmp_path):
    """Runs a private copy of a program under the preload. Returns the copy and its report."""

    def run_copy(*flags, source=PROGRAM, name="program", prepare=None, **arguments):
        program = tmp_path / name
        shutil.copy(build(source, *flags, **arguments), program)
        if prepare:
            prepare(program)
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


def test_a_program_built_by_clang(record):
    assert_full_names(resolved(record(compiler="clang")[1]))


def test_libraries_that_were_unloaded(build, tmp_path):
    source = "programs/command_unloading.c"
    libraries = {name: build(source, "-shared", "-fPIC", f"-DALLOCATOR={name}")
                 for name in ("first", "other")}
    succeed(build(source), *[word for name in libraries for word in (libraries[name], name)],
            options=f"report={tmp_path}/r.json")
    report = resolved(tmp_path / "r.json")
    for name, library in libraries.items():
        (site,) = sites_through(report, name)
        assert report["modules"][site["frames"][0]["module"]]["path"] == str(library)
        assert (site["live_bytes"], site["frames"][1]["function"]) == (1 << 20, "main")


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


def split_off_debug_file(program):
    tool("objcopy", "--only-keep-debug", program, f"{program}.debug")
    tool("objcopy", "--strip-all", f"--add-gnu-debuglink={program}.debug", program)


@pytest.mark.parametrize("flags", [(), ("-Wl,--build-id=none",)], ids=str)
def test_debug_file_by_link(record, build, tmp_path, flags):
    program, report = record(*flags, prepare=split_off_debug_file)
    debug_file = tmp_path / "program.debug"
    assert_full_names(resolved(report))
    for folder in ".debug", "store", f"store{tmp_path}":
        (tmp_path / folder).mkdir(parents=True)
        debug_file = debug_file.rename(tmp_path / folder / debug_file.name)
        assert_full_names(json.loads(succeed(
            COMMAND, "report", "--format=json", f"--debug-dir={tmp_path}/store", report, preload=False)))
    tool("objcopy", "--only-keep-debug", build(PROGRAM, "-O1", *flags), tmp_path / "program.debug")
    assert {frame["function"] for frame in own_frames(resolved(report), program)} == {None}


def share_with_a_twin(program, link):
    """Has dwz move the names into the file "shared", which the program then calls `link`."""
    twin = shutil.copy(program, f"{program}.twin")
    tool("dwz", "-m", program.parent / "shared", "-M", link, program, twin)
    assert b"add_index_block" in (program.parent / "shared").read_bytes()


@pytest.mark.parametrize("link", ["shared", "{}/shared", "/usr/lib/debug/shared"])
def test_debug_information_shared_by_dwz(record, tmp_path, link):
    report = record(prepare=lambda program: share_with_a_twin(program, link.format(tmp_path)))[1]
    flags = [f"--debug-dir={tmp_path}"] if link.startswith("/usr") else []
    assert_full_names(json.loads(succeed(COMMAND, "report", "--format=json", *flags, report,
                                         preload=False)))


def test_a_shared_file_from_another_build(record, tmp_path):
    program, report = record(prepare=lambda program: share_with_a_twin(program, tmp_path / "shared"))
    shutil.copy(COMMAND, tmp_path / "shared")
    result = run(COMMAND, "report", "--format=json", report, preload=False)
    assert result.returncode == 0 and "shared, which is missing or has changed" in result.stderr
    frames = own_frames(json.loads(result.stdout), program)
    assert {frame["function"] for frame in frames} - {"_start"} == {
        "xmalloc", "build_index", "load_archive", "main"}


def test_no_debuginfod_server_is_asked(record, tmp_path):
    program, report = record(prepare=lambda program: tool("strip", program))
    with socket.create_server(("127.0.0.1", 0)) as server:
        variables = {"DEBUGINFOD_URLS": "http://%s:%d" % server.getsockname(),
                     "DEBUGINFOD_TIMEOUT": "1", "DEBUGINFOD_CACHE_PATH": str(tmp_path / "cache")}
        assert "program+0x" in succeed(COMMAND, "report", report, preload=False, env=variables)
        assert select.select([server], [], [], 0)[0] == []


def assert_warning_and_no_names(program, report, cause):
    result = run(COMMAND, "report", "--format=json", report, preload=False)
    assert result.returncode == 0 and result.stderr.count("\n") == 1
    assert str(program) in result.stderr and cause in result.stderr
    assert {frame["function"] for frame in own_frames(json.loads(result.stdout), program)} == {None}


def test_a_rebuilt_program(record, build):
    program, report = record()
    shutil.copy(build(PROGRAM, "-no-pie"), program)
    assert_warning_and_no_names(program, report, "build id differs")


def test_a_program_without_a_build_id_is_replaced_by_an_older_file(record, build):
    older = build(PROGRAM, "-O1", "-Wl,--build-id=none")
    program, report = record("-Wl,--build-id=none")
    time.sleep(0.02)  # a file's times move by the kernel's tick
    shutil.copy2(older, program)
    assert_warning_and_no_names(program, report, "changed since the run")


def test_a_program_that_was_installed_again_while_it_ran(record):
    program, report = record()
    report.write_text(report.read_text().replace(f'"path":"{program}"', f'"path":"{program} (deleted)"'))
    assert "(deleted)" in report.read_text()
    assert_full_names(resolved(report))


def test_a_program_that_is_gone(record):
    program, report = record()
    program.unlink()
    assert_warning_and_no_names(program, report, "No such file")
    os.mkfifo(program)
    assert_warning_and_no_names(program, report, "not an ELF file")
