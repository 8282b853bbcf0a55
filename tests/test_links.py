"""The pages of the manual lead to each other."""

import re

from harness import SOURCE


def test_every_link_leads_somewhere():
    broken = []
    for path in SOURCE / "README.md", *SOURCE.glob("docs/**/*.md"):
        for name, anchor in re.findall(r"]\((?!https?:)([^)#]*)#?([^)]*)\)", path.read_text()):
            target = path.parent / name if name else path
            if not target.exists() or anchor and anchor not in anchors_of(target.read_text()):
                broken.append(f"{path.name}: {name}#{anchor}")
    assert broken == []


def anchors_of(text):
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", text, re.M)}


def test_the_readme_leads_to_every_page():
    readme = (SOURCE / "README.md").read_text()
    assert [path.name for path in SOURCE.glob("docs/*.md") if f"(docs/{path.name}" not in readme] == []
