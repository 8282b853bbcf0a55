"""What a compiled program depends on.

The facts come from the header and not from a library's debug information, which lacks the inline
paths. While those stay the same to the token, each test of the managed heap also shows that an
older program works."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from harness import succeed

TARGETS = "x86_64-linux-gnu", "aarch64-linux-gnu"
GROWS_AT_ITS_END = "struct hh_stats"


def clang(header: Path, target: str, *flags: str) -> str:
    return succeed("clang", f"--target={target}", "-ffreestanding", "-w", "-xc", *flags, header,
                   preload=False)


def declarations(header: Path, target: str) -> Iterator[str]:
    tree = json.loads(clang(header, target, "-fsyntax-only", "-Xclang", "-ast-dump=json"))
    kinds = {"FunctionDecl": "function", "VarDecl": "variable", "TypedefDecl": "type"}
    for node in tree["inner"]:
        if node["kind"] in kinds and node["name"].startswith("hh_"):
            storage = "thread-local " if "tls" in node else ""
            yield f"{storage}{kinds[node['kind']]} {node['name']}: {node['type']['qualType']}"


def layouts(header: Path, target: str) -> Iterator[str]:
    dump = clang(header, target, "-fsyntax-only", "-Xclang", "-fdump-record-layouts-complete")
    for name, members, size in re.findall(r"0 \| (struct hh_\w+)\n(.*?)\[(sizeof.*?)]", dump, re.S):
        if name != GROWS_AT_ITS_END:
            yield f"{name}: {size}"
        for offset, member in re.findall(r"(\S+) \|   (\S.*)", members):
            yield f"{name} at {offset}: {member}"


def inline_code(header: Path, target: str) -> Iterator[str]:
    text = clang(header, target, "-E", "-P")
    for name, body in re.findall(r"^static inline [^;{(]*\b(hh_\w+)(\([^;{]*\{.*?^\})", text,
                                 re.M | re.S):
        tokens = re.findall(r'"[^"]*"|\w+|\S', body)
        yield f"inline {name} on {target}: {' '.join(tokens)}"


def macros(header: Path, target: str) -> Iterator[str]:
    for definition in re.findall(r"^#define (HH_\w*[^\W_]\b.*)", clang(header, target, "-E", "-dM"),
                                 re.M):
        yield f"macro {definition}"


def header_facts(header: Path) -> set[str]:
    return {fact for target in TARGETS for find in (declarations, layouts, inline_code, macros)
            for fact in find(header, target)}


def symbol_facts(library: Path) -> set[str]:
    """Each exported name with its version, and for data its size, which a program may copy."""
    listing = succeed("readelf", "--wide", "--dynamic", "--dyn-syms", library, preload=False)
    soname = re.search(r"Library soname: \[(.*)]", listing)[1]
    symbols = re.findall(r"^ *\d+: \w+ +(\w+) (\w+) +(?:GLOBAL|WEAK) +\w+ +\d+ (\S+)", listing, re.M)
    return {f"{soname} {name.replace('@@', '@')}: {kind}" + ("" if kind == "FUNC" else f" {size}")
            for size, kind, name in symbols}
