"""What the tests of conservative collection share."""

import re

from harness import SOURCE, succeed


def scenarios_of(source):
    return re.findall(r"\bSCENARIO\((\w+)\)", (SOURCE / "tests" / source).read_text())


def succeed_with_findings(folder, *command, options):
    """For a program that includes findings.h."""
    return succeed(*command, options=options, env={"LEAK_REPORT": str(folder / "findings"), "SPARE": ""})


def site_name(functions):
    """The test programs' sites are the functions whose names start with lose_ or library_."""
    return next((f for f in functions if f and f.startswith(("lose_", "library_"))), None)


def leaks_by_name(report, key):
    """A figure of the sites' `leaks`, summed by site_name, where it is not zero."""
    sums = {}
    for site in report["sites"]:
        if site["leaks"] and site["leaks"][key]:
            name = site_name(frame["function"] for frame in site["frames"])
            sums[name] = sums.get(name, 0) + site["leaks"][key]
    return sums
