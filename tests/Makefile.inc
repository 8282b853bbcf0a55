EXTRA_DIST += $(srcdir)/tests/*.py tests/.clang-tidy tests/pytest.ini tests/programs \
	tests/stress tests/model tests/guest

distclean-local:
	rm -rf guest-kernel cpython-suite sanitized

# Each is built from the file of its name.
check_PROGRAMS = \
	tests/unit/base_test \
	tests/unit/collector_policy_test \
	tests/unit/freezing_policy_test \
	tests/unit/leak_search_test \
	tests/unit/malloc_test \
	tests/unit/mark_stack_test \
	tests/unit/migration_policy_test \
	tests/unit/numa_policy_test \
	tests/unit/policy_test \
	tests/unit/profile_policy_test \
	tests/unit/slot_set_test \
	tests/unit/timeline_test \
	tests/unit/transience_test \
	tests/unit/young_policy_test
$(check_PROGRAMS): libruntime.la jemalloc-private.o
$(check_PROGRAMS): LDADD = libruntime.la $(CMOCKA_LIBS) jemalloc-private.o $(ZSTD_ARCHIVE)
EXTRA_DIST += tests/unit/unit.h

# PYTEST_FLAGS picks tests: make check PYTEST_FLAGS='-k fork'
# Files run side by side where pytest-xdist is installed; -n 0 turns that off.
check-local: $(check_PROGRAMS) soak-programs
	HOTHEAP_BUILD='$(abs_builddir)' $(PYTHON) -B -m pytest $(srcdir)/tests \
		$$($(PYTHON) -c 'import xdist' 2>/dev/null && echo --dist loadfile -n auto) $(PYTEST_FLAGS)
