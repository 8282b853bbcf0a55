EXTRA_DIST += $(srcdir)/tests/*.py tests/.clang-tidy tests/pytest.ini tests/programs \
	tests/stress tests/model tests/guest

distclean-local:
	rm -rf guest-kernel

check_PROGRAMS = tests/unit/base_test tests/unit/policy_test tests/unit/malloc_test \
	tests/unit/leak_search_test tests/unit/collector_policy_test \
	tests/unit/young_policy_test tests/unit/slot_set_test tests/unit/transience_test
unit_libraries = libruntime.la $(CMOCKA_LIBS) jemalloc-private.o $(ZSTD_ARCHIVE)
tests_unit_base_test_SOURCES = tests/unit/base_test.c tests/unit/unit.h
tests_unit_base_test_LDADD = $(unit_libraries)
tests_unit_policy_test_SOURCES = tests/unit/policy_test.c tests/unit/unit.h
tests_unit_policy_test_LDADD = $(unit_libraries)
tests_unit_malloc_test_SOURCES = tests/unit/malloc_test.c tests/unit/unit.h
tests_unit_malloc_test_LDADD = $(unit_libraries)
tests_unit_leak_search_test_SOURCES = tests/unit/leak_search_test.c tests/unit/unit.h
tests_unit_leak_search_test_LDADD = $(unit_libraries)
tests_unit_collector_policy_test_SOURCES = tests/unit/collector_policy_test.c tests/unit/unit.h
tests_unit_collector_policy_test_LDADD = $(unit_libraries)
check_PROGRAMS += tests/unit/freezing_policy_test
tests_unit_freezing_policy_test_SOURCES = tests/unit/freezing_policy_test.c tests/unit/unit.h
tests_unit_freezing_policy_test_LDADD = $(unit_libraries)
check_PROGRAMS += tests/unit/profile_policy_test
tests_unit_profile_policy_test_SOURCES = tests/unit/profile_policy_test.c tests/unit/unit.h
tests_unit_profile_policy_test_LDADD = $(unit_libraries)
tests_unit_young_policy_test_SOURCES = tests/unit/young_policy_test.c tests/unit/unit.h
tests_unit_young_policy_test_LDADD = $(unit_libraries)
tests_unit_slot_set_test_SOURCES = tests/unit/slot_set_test.c tests/unit/unit.h
tests_unit_slot_set_test_LDADD = $(unit_libraries)
tests_unit_transience_test_SOURCES = tests/unit/transience_test.c tests/unit/unit.h
tests_unit_transience_test_LDADD = $(unit_libraries)

check_PROGRAMS += tests/unit/timeline_test
tests_unit_timeline_test_SOURCES = tests/unit/timeline_test.c tests/unit/unit.h
tests_unit_timeline_test_LDADD = $(unit_libraries)

# PYTEST_FLAGS picks tests: make check PYTEST_FLAGS='-k fork'
# Files run side by side where pytest-xdist is installed; -n 0 turns that off.
check-local: all $(check_PROGRAMS)
	HOTHEAP_BUILD='$(abs_builddir)' $(PYTHON) -B -m pytest $(srcdir)/tests \
		$$($(PYTHON) -c 'import xdist' 2>/dev/null && echo --dist loadfile -n auto) $(PYTEST_FLAGS)
