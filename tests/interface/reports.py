"""The files that users keep and that their scripts read."""

import hashlib
import json
import re
from pathlib import Path

from harness import COMMAND, SOURCE, run, succeed
from report_support import COMPLETE, FIXTURES


def schema() -> dict:
    return json.loads(succeed(COMMAND, "report", "--schema", preload=False))


def key_facts(node: dict, path: str = "report") -> set[str]:
    rules = {name: rule for name, rule in node.items()
             if name not in ("properties", "items", "title", "description")}
    facts = {f"{path}: {json.dumps(rules, sort_keys=True)}"}
    if "items" in node:
        facts |= key_facts(node["items"], f"{path}[]")
    for key, member in node.get("properties", {}).items():
        facts |= key_facts(member, f"{path}.{key}")
    return facts


def type_facts(value: object, path: str) -> set[str]:
    """Any figure may be null, or a whole number."""
    if isinstance(value, dict):
        return {fact for key, member in value.items() for fact in type_facts(member, f"{path}.{key}")}
    if isinstance(value, list):
        return {fact for entry in value for fact in type_facts(entry, f"{path}[]")}
    kinds = {str: ": string", bool: ": boolean", int: ": number", float: ": number"}
    return {path, path + kinds.get(type(value), "")}


def diff_facts() -> set[str]:
    result = run(COMMAND, "diff", "--format=json", COMPLETE, COMPLETE, preload=False)
    return type_facts(json.loads(result.stdout), "diff")


def note_facts() -> set[str]:
    codes = re.findall(r'\[NOTE_\w+\] =\s*\{"(\w+)"', (SOURCE / "src/base/notes.c").read_text())
    return {f"note {code}" for code in codes}


def fixture_facts(folder: Path = FIXTURES) -> set[str]:
    """The complete report gains each new key, so the schema holds it instead."""
    return {f"fixture {path.name}: {hashlib.sha256(path.read_bytes()).hexdigest()}"
            for path in folder.iterdir() if path.name != COMPLETE.name}
