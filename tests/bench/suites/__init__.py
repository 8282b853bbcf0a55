"""Every suite, in the order of the output. A new one is a module with a SUITE, listed here."""

from bench.suites import (
    cold, compaction, configurations, layout, leaks, load_sites, micro, numa, pageout, pauses,
    profile, programs, reports, scale, sensor, startup, touched, young,
)

SUITES = (
    micro.SUITE,
    programs.SUITE,
    touched.SUITE,
    pageout.SUITE,
    startup.SUITE,
    sensor.SUITE,
    profile.COST_SUITE,
    profile.SHARE_SUITE,
    leaks.SUITE,
    leaks.COST,
    leaks.TOOLS,
    layout.SUITE,
    load_sites.SUITE,
    pauses.SUITE,
    young.SUITE,
    compaction.SUITE,
    cold.SUITE,
    configurations.SUITE,
    numa.COUNTS,
    numa.TIMES,
    reports.SUITE,
    scale.SUITE,
)
