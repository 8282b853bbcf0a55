"""The ABI, the options, the command line and the reports keep what the baselines promise."""

import shutil

import pytest
from harness import SOURCE
from hazard_support import SHARED
from interface import PARTS, baseline, binary, breaches, command, reports
from report_support import FIXTURES

HEADER = (SOURCE / "include" / "hotheap.h").read_text()


@pytest.mark.parametrize("part", PARTS)
def test_nothing_is_removed_or_changed(part):
    promised = baseline(part)
    assert len(promised) > 50
    assert breaches(promised, PARTS[part]()) == []


@pytest.mark.parametrize("version, count", [("HOTHEAP_0.1", 1), ("HOTHEAP_9.0", 0)])
def test_a_new_name_needs_a_new_version(version, count):
    promised = baseline("symbols")
    assert len(breaches(promised, promised | {f"libhotheap.so.0 hh_more@{version}: FUNC"})) == count


@pytest.fixture(scope="module")
def header_facts():
    return PARTS["header"]()


@pytest.mark.parametrize("old, new, broken", [
    ("} hh_stats;", "uint64_t more; } hh_stats;", None),
    ("void hh_collect(void);", "void hh_collect(void); /* new: */ int hh_more(void);", None),
    ("uint64_t cycles;", "uint64_t more, cycles;", "uint64_t cycles"),
    ("uint64_t cycles;", "double cycles;", "uint64_t cycles"),
    ("} hh_field;", "int more; } hh_field;", "struct hh_field: sizeof"),
    ("void hh_collect(void);", "", "function hh_collect"),
    ("hh_new_refs(size_t", "hh_new_refs(int", "function hh_new_refs"),
    ("extern struct", "extern const struct", "variable hh_barrier_state_"),
    (">> 18", ">> 19", "inline hh_is_young_"),
    ("#define HH_TYPE(", "#define HH_KIND(", "macro HH_TYPE"),
])
def test_a_changed_header_is_noticed(header_facts, tmp_path, old, new, broken):
    assert old in HEADER
    (tmp_path / "hotheap.h").write_text(HEADER.replace(old, new))
    lost = header_facts - binary.header_facts(tmp_path / "hotheap.h")
    assert broken in "\n".join(lost) if broken else not lost


@pytest.mark.parametrize("soname, version, holds", [
    ("libhotheap.so.0", "HOTHEAP_0.1", True),
    ("libhotheap.so.1", "HOTHEAP_0.1", False),
    ("libhotheap.so.0", "HOTHEAP_0.2", False),
    ("libhotheap.so.0", "", False),
])
def test_a_changed_symbol_is_noticed(build, tmp_path, soname, version, holds):
    (tmp_path / "library.c").write_text("void hh_collect(void) {}")
    (tmp_path / "map").write_text(version + " { global: hh_*; };")
    library = build(tmp_path / "library.c", *SHARED,
                    f"-Wl,-soname,{soname},--version-script={tmp_path / 'map'}")
    (fact,) = binary.symbol_facts(library)
    assert (fact in baseline("symbols")) == holds


@pytest.mark.parametrize("spoil, broken", [
    ('"$real" "$@" | sed /^..diff/d', "hotheap diff"),
    ('"$real" "$@" | sed "s/|pprof//"', "hotheap report --format=pprof"),
    ('[ "$2" != --cold-after=1h ] && exec "$real" "$@"', "hotheap run --cold-after=1h"),
])
def test_a_changed_command_is_noticed(tmp_path, monkeypatch, spoil, broken):
    altered = tmp_path / "hotheap"
    altered.write_text(f"#!/bin/sh\nreal='{command.COMMAND}'\n{spoil}\n")
    altered.chmod(0o755)
    monkeypatch.setattr(command, "COMMAND", altered)
    facts = command.command_facts()
    assert broken in baseline("command") - facts and "hotheap run --gc=off" in facts


@pytest.mark.parametrize("change, breaks", [
    (lambda totals: totals["properties"].update(more={"type": "integer"}), False),
    (lambda totals: totals["properties"].pop("live_bytes"), True),
    (lambda totals: totals["properties"]["live_bytes"].update(type="string"), True),
    (lambda totals: totals.update(required=["hot_bytes"]), True),
])
def test_a_changed_key_is_noticed(change, breaks):
    before = reports.key_facts(schema := reports.schema())
    change(schema["properties"]["totals"])
    assert bool(before - reports.key_facts(schema)) == breaks


def test_a_changed_fixture_is_noticed(tmp_path):
    for fixture in FIXTURES.iterdir():
        shutil.copyfile(fixture, tmp_path / fixture.name)
    (tmp_path / "report-v1.json").write_text("{}")
    (lost,) = reports.fixture_facts() - reports.fixture_facts(tmp_path)
    assert "report-v1.json" in lost and lost in baseline("reports")
