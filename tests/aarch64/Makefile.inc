EXTRA_DIST += tests/aarch64

# Each cross-builds in aarch64/. The first then tests under qemu-user, the second in a guest.
.PHONY: check-aarch64 check-aarch64-guest
check-aarch64:
	PYTHON='$(PYTHON)' $(srcdir)/tests/aarch64/check user '$(abs_builddir)/aarch64' $(PYTEST_FLAGS)
check-aarch64-guest:
	PYTHON='$(PYTHON)' $(srcdir)/tests/aarch64/check guest '$(abs_builddir)/aarch64' $(PYTEST_FLAGS)
