"""Every suite, in the order of the output. A new one is a module with a SUITE, listed here."""

from bench.suites import (
    compaction, configurations, layout, leaks, micro, pauses, programs, sensor, startup, touched,
    young,
)

SUITES = (
    micro.SUITE,
    programs.SUITE,
    touched.SUITE,
    startup.SUITE,
    sensor.SUITE,
    leaks.SUITE,
    leaks.COST,
    leaks.TOOLS,
    layout.SUITE,
    pauses.SUITE,
    young.SUITE,
    compaction.SUITE,
    configurations.SUITE,
)
