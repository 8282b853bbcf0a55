"""A taste of the soak, and the failing calls with which it has found defects."""

from harness import succeed
from soak.coverage import callers_named, log_in
from soak.host import run_here
from soak.plan import Faults, Plan
from soak.verdict import judge

OPTIONS = {"report": "report.%p.json", "sensor": "accessed", "cold_after": "20ms", "gc": "reclaim",
           "gc_interval": "200ms", "gc_threads": "2", "cold_storage": "file:.", "verify": "on"}


def survive(plan, folder):
    """Returns the features that acted, and the log's entries for the calls that failed."""
    acted = judge(plan, folder, run_here(plan, folder))
    return acted, [entry for entry in log_in(folder) if entry.has_failed]


def survive_refusals(folder, callee, functions, is_lasting=True, **options):
    """The calls of the callee from these functions fail: all, or every other one."""
    callers = [callers_named(callee, function) for function in functions]
    assert all(callers)
    plan = Plan(1, 0, {"report": "report.%p.json"} | options,
                Faults(1, is_lasting, sum(callers, ())))
    acted, failed = survive(plan, folder)
    assert failed and acted["cycles"]
    return acted


def test_a_seeded_run_with_faults(tmp_path):
    _, failed = survive(Plan(1, 1, OPTIONS, Faults(3, is_lasting=False)), tmp_path)
    assert failed


def test_malloc_does_without_a_jemalloc_that_gets_no_memory(tmp_path):
    assert not survive_refusals(tmp_path, "vm_map", ["jemalloc_sees_mmap"])["refusals"]


def test_roots_are_found_though_the_kernel_cannot_populate_them(tmp_path):
    survive_refusals(tmp_path, "fault_for", ["populate"])


def test_a_page_that_stays_in_quarantine_is_not_handed_out_nor_does_a_load_give_up(tmp_path):
    acted = survive_refusals(tmp_path, "vm_protect", ["open_run", "lift_quarantine"],
                             is_lasting=False, stress="on")
    assert acted["reheating"]


def test_a_heap_that_settles_for_less_address_space_still_has_handles(tmp_path):
    acted = survive_refusals(tmp_path, "fault_for", ["vm_reserve"], is_lasting=False)
    assert not acted["refusals"]


def test_the_collector_outwaits_a_shortage_of_descriptors(tmp_path):
    survive_refusals(tmp_path, "tasks_open", ["prepare"], is_lasting=False, sensor="off")


def test_nothing_is_reclaimed_while_the_timers_cannot_be_read(tmp_path):
    acted = survive_refusals(tmp_path, "proc_visit_lines", ["search_file"], gc="reclaim",
                             gc_interval="20ms")
    assert not acted["leaks reclaimed"]


def test_objects_are_zero_in_a_heap_that_is_refused_growth(build_managed):
    succeed(build_managed("programs/refused_growth.c"), preload=False,
            options="young=on,cold_storage=off")
