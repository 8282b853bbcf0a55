EXTRA_DIST += tests/conftest.py tests/harness.py tests/pytest.ini tests/programs tests/stress

# PYTEST_FLAGS picks tests: make check PYTEST_FLAGS='-k fork'
check-local: all $(check_PROGRAMS)
	HOTHEAP_BUILD='$(abs_builddir)' $(PYTHON) -B -m pytest $(srcdir)/tests $(PYTEST_FLAGS)
