"""The table of keys, docs/report.md, the runtime and the fixtures agree."""

import gzip
import json
import re

import jsonschema
import pytest
from harness import COMMAND, SOURCE, resolved, succeed
from report_support import FIXTURES, complete, formats, key_paths, report

MANUAL = (SOURCE / "docs/report.md").read_text()
ADDED_BY_THE_COMMAND = {"function", "file", "line", "inlined", "processes"}


@pytest.fixture(scope="module")
def schema():
    return json.loads(succeed(COMMAND, "report", "--schema", preload=False))


def declared(schema, path=()):
    members = schema.get("items", schema).get("properties", {})
    return {found for key, member in members.items()
            for found in {(*path, key)} | declared(member, (*path, key))}


def sections():
    """The text under "Keys", by the path that each heading names."""
    _, *parts = re.split(r"^##+ (.*)\n", MANUAL[MANUAL.index("## Keys"):], flags=re.M)
    return {() if heading == "Keys" else tuple(heading.split(".")): text
            for heading, text in zip(parts[::2], parts[1::2])}


def rows(section):
    """Each name in the first column of a table, with all the names of its row."""
    lines = re.findall(r"^\|(.*?)\|(.*)", section.split("|---", 1)[1], re.M)
    return {name: set(re.findall(r"`(\w+)`", first + rest))
            for first, rest in lines for name in re.findall(r"`(\w+)`", first)}


def test_every_key_is_documented_under_its_parent(schema):
    tables = {path: rows(text) for path, text in sections().items() if path != ("notes",)}
    for path in declared(schema):
        if "frames" in path[:-1]:
            path = path[path.index("frames"):]
        depth = max(length for length in range(len(path)) if path[:length] in tables)
        assert path[-1] in tables[path[:depth]].get(path[depth], ()), ".".join(path)


def test_every_documented_key_exists(schema):
    paths = declared(schema)
    for path, text in sections().items():
        parent = ("sites", *path) if path == ("frames",) else path
        if path != ("notes",):
            assert {(*parent, name) for name in rows(text)} <= paths


def test_every_note_is_documented():
    codes = re.findall(r'\[NOTE_\w+\] =\s*\{"(\w+)"', (SOURCE / "src/base/notes.c").read_text())
    assert set(codes) == set(rows(sections()["notes",]))


def test_the_writers_name_just_the_keys_of_the_table(schema):
    """From the source, since some keys need swap or several NUMA nodes to appear."""
    source = "".join(path.read_text() for path in SOURCE.glob("src/report/*.c"))
    names = {path[-1] for path in declared(schema)}
    assert set(re.findall(r'\(json,\s*"(\w+)",?', re.sub(r"\bput\(.*", "", source))) <= names
    source += (SOURCE / "src/policy/transience.c").read_text()
    assert names - set(re.findall(r'"(\w+)"', source)) == ADDED_BY_THE_COMMAND


def test_real_reports_follow_the_schema(schema, build, build_managed, tmp_path):
    path = tmp_path / "report"
    for words, options in [
        ([build("programs/command_sites.c")], "gc=find-leaks,gc_exact=on"),
        ([build_managed("programs/managed/reported.c"), "every_kind", path], "verify=0"),
    ]:
        succeed(*words, options=f"report={path},{options}")
        for document in json.loads(path.read_text()), resolved(path):
            jsonschema.validate(document, schema)
            assert key_paths(document) - declared(schema) == set()


def test_one_fixture_holds_every_key(schema):
    assert key_paths(complete()) == declared(schema)
    jsonschema.validate(complete(), schema)


@pytest.mark.parametrize("spoil", [
    lambda document: document.update(schema_version=2),
    lambda document: document["sites"][0].pop("frames"),
    lambda document: document["totals"].update(live_bytes=-1),
    lambda document: document["sites"][0]["remote"].update(share=1.5),
    lambda document: document["timeline"].update(points=[None]),
])
def test_the_json_schema_refuses_what_the_command_refuses(schema, spoil):
    spoil(document := complete())
    assert not jsonschema.Draft202012Validator(schema).is_valid(document)
    assert report("-", input=json.dumps(document)).returncode == 1


def test_each_version_has_its_fixture(schema):
    for version in range(1, schema["properties"]["schema_version"]["const"] + 1):
        document = json.loads((FIXTURES / f"report-v{version}-complete.json").read_text())
        assert document["schema_version"] == version


@pytest.mark.parametrize("fixture", sorted(FIXTURES.glob("report-*.json")), ids=lambda path: path.name)
def test_a_fixture_opens_in_every_format(fixture):
    for name in formats():
        result = report(f"--format={name}", fixture, text=False)
        assert result.returncode == 0, (name, result.stderr)
        shown = gzip.decompress(result.stdout) if name == "pprof" else result.stdout
        assert b"load_archive" in shown or "complete" not in fixture.name, name
