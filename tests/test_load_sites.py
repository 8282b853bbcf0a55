"""Objects that are loaded but not used stay off the hot pages: by sampling, or by a profile."""

import os
import re

import pytest
from harness import COMMAND, SOURCE, resolved, run, succeed
from hazard_support import load

BUILD_ID = "0123456789abcdef0123456789abcdef01234567"
FIXTURE = SOURCE / "tests/fixtures/load-sites-v1.txt"
EVERY_CYCLE = "relocate_all=on,lazy_relocate=on"
PARTED = pytest.approx(0.9, abs=0.11)
MIXED = pytest.approx(0.1, abs=0.06)


@pytest.fixture(scope="module")
def program(build_managed):
    return build_managed("programs/managed/load_sites.c", f"-Wl,--build-id=0x{BUILD_ID}")


@pytest.fixture(scope="module")
def learned(program, tmp_path_factory):
    """A folder with the profile and the report of a run with the default options."""
    folder = tmp_path_factory.mktemp("learned")
    succeed(program, "unread_values_are_parted", preload=False, cwd=folder,
            options="verify=1,record_load_sites=profile,report=report")
    return folder


@pytest.fixture
def relocate_once(program, tmp_path):
    """Returns the density of the hot objects, stderr, and the report."""

    def run_with(load_sites, *later_options, preload=False):
        result = run(program, "density_after_one_relocation", *later_options, preload=preload,
                     options=f"{EVERY_CYCLE},load_sites={load_sites},report={tmp_path / 'report'}")
        assert result.returncode == 0, result.stderr
        return float(result.stdout), result.stderr, load(tmp_path / "report")

    return run_with


def source(report):
    return report["managed"]["load_site_classes"]["source"]


def test_online_is_the_default_and_the_report_names_the_sites(learned):
    managed = resolved(learned / "report")["managed"]
    classes = managed["load_site_classes"]
    assert (classes["source"], classes["transient"], classes["persistent"]) == ("online", 1, 1)
    judged = [site for site in managed["load_sites"] if site["class"] != "unjudged"]
    assert {site["frames"][-1]["function"]: site["class"] for site in judged} == {
        "load_cell": "persistent", "load_value": "transient"}
    assert all(site["samples"] >= 30 and site["loaded_bytes"] > 0 for site in judged)
    assert 0 < managed["moved_bytes"]["as_transient"] < managed["moved_bytes"]["by_mutators"]
    text = succeed(COMMAND, "report", learned / "report", preload=False)
    assert "load sites: transient 1   persistent 1" in text


@pytest.mark.parametrize("scenario", [
    "a_verdict_follows_the_program",
    "the_null_test_moves_nothing",
])
def test_with_a_relocation_in_every_cycle(program, scenario):
    succeed(program, scenario, preload=False, options=EVERY_CYCLE)


@pytest.mark.parametrize("preload", [False, True])
def test_a_profile_filters_the_first_relocation(learned, relocate_once, preload):
    density, stderr, report = relocate_once(learned / "profile", preload=preload)
    assert (density, stderr, source(report)) == (PARTED, "", "profile")
    assert not any(site["samples"] for site in report["managed"]["load_sites"])


def test_the_option_can_change_while_the_program_runs(learned, relocate_once):
    assert relocate_once("off", "load_sites", learned / "profile")[0] == PARTED
    density, _, report = relocate_once(learned / "profile", "load_sites", "off")
    assert (density, source(report), report["managed"]["load_sites"]) == (MIXED, "off", [])


def test_filtering_and_sampling_race_with_everything(program, learned, tmp_path):
    succeed(program, "threads_read_values_under_stress", preload=False,
            options=f"verify=1,load_sites={learned / 'profile'},record_load_sites={tmp_path / 'p'}")


@pytest.mark.parametrize("resave", [
    lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.replace("\n", "\r").encode("utf-16-be"),
    lambda text: ("# für\n" + text.replace("\n", " \n\n").replace(" ", "\t ")).strip().encode(),
])
def test_a_profile_survives_an_editor(learned, relocate_once, tmp_path, resave):
    (tmp_path / "profile").write_bytes(resave((learned / "profile").read_text()))
    assert relocate_once(tmp_path / "profile")[:2] == (PARTED, "")


def test_version_1_stays_readable(relocate_once):
    _, stderr, report = relocate_once(FIXTURE)
    assert (stderr, source(report)) == ("", "profile")


def test_an_offset_is_where_the_slow_load_returns_to(program, learned):
    listing = succeed("objdump", "-d", "--no-show-raw-insn", program, preload=False)
    returns = re.findall(r"<hh_load_slowly_@\S+>\n *(\w+):", listing)
    offsets = re.findall(r"0x(\w+) \(program\)", (learned / "profile").read_text())
    assert len(offsets) == 2 and set(offsets) <= set(returns)


def signed(text):
    """The profile with the checksum that docs/load-sites.md defines."""
    body = text[: text.rindex("end ")]
    checksum = 2166136261
    for byte in "".join(body.split()[3:]).encode():
        checksum = (checksum ^ byte) * 16777619 % 2**32
    return f"{body}end {checksum:#x}\n"


def check_ignored(relocate_once, path, cause):
    _, stderr, report = relocate_once(path)
    assert stderr.startswith(f"hotheap: ignoring the profile '{path}': ")
    assert cause in stderr and stderr.count("\n") == 1
    assert source(report) == "online"
    assert "profile_ignored" in [note["code"] for note in report["notes"]]


@pytest.mark.parametrize("spoil, cause", [
    (lambda text: "", "empty"),
    (lambda text: '{"schema_version": 1}\n', "not a profile"),
    (lambda text: text.replace("sites 1", "sites 2"), "newer release"),
    (lambda text: text[: text.rindex("end ")], "cut short"),
    (lambda text: text[:120], "cut short"),
    (lambda text: text.replace("0x", "0y", 1), "damaged at line 3"),
    (lambda text: text.replace("transient", "persistent"), "checksum"),
    (lambda text: text + text, "after its end"),
    (lambda text: text + "\n" * 2**20, "larger than 1 MiB"),
    (lambda text: text.replace("end ", "transient ab 0x1 c\n" * 1023 + "end "), "over 1024 sites"),
    (lambda text: signed(text.replace(BUILD_ID, "abcd")), "another program, or another build"),
    (lambda text: signed(text.replace(f"{BUILD_ID} ", "abcd ")), "another build of (program)"),
])
def test_a_bad_profile_gets_one_line(learned, relocate_once, tmp_path, spoil, cause):
    (tmp_path / "profile").write_text(spoil((learned / "profile").read_text()))
    check_ignored(relocate_once, tmp_path / "profile", cause)


@pytest.mark.parametrize("make, cause", [
    (lambda path: None, "No such file"), (os.mkdir, "Is a directory"), (os.mkfifo, "regular file"),
])
def test_so_does_what_is_no_file(relocate_once, tmp_path, make, cause):
    make(tmp_path / "profile")
    check_ignored(relocate_once, tmp_path / "profile", cause)


def test_a_recording_that_fails_says_so(relocate_once):
    _, stderr, _ = relocate_once("online", "record_load_sites", "/dev/null/profile")
    assert stderr == "hotheap: cannot record load sites in '/dev/null/profile': Not a directory\n"
