# Packages, and checks of what a user gets.
EXTRA_DIST += debian tests/interface

dist-hook:
	chmod -R u+w '$(distdir)'
	find '$(distdir)' \( -name __pycache__ -o -name '*~' \) -prune -exec rm -rf {} +

# distcheck loads every test, but runs only these. For all of them:
# make distcheck PYTEST_FLAGS=
AM_DISTCHECK_CONFIGURE_FLAGS = \
	PYTEST_FLAGS="-k 'test_unit or test_interface or test_documents and not in_python'"

# Built from a copy of what the tarball holds. The packages are left in deb/.
.PHONY: deb
deb:
	@command -v dh >/dev/null || \
	    { echo 'dh is missing: make deb needs the package debhelper' >&2; exit 1; }
	rm -rf deb && $(MKDIR_P) deb
	$(MAKE) distdir distdir=deb/$(distdir)
	cd deb/$(distdir) && MAKEFLAGS= dpkg-buildpackage --build=binary --no-sign
	rm -rf deb/$(distdir)

installcheck-local:
	$(srcdir)/build-aux/try-installed '$(DESTDIR)' '$(bindir)' '$(libdir)'

# Each route builds everything once more: make check-install ROUTES=package
ROUTES = package tarball clone
.PHONY: check-install $(addprefix check-install-,package tarball clone)
check-install: $(addprefix check-install-,$(ROUTES))
check-install-package: deb
	$(srcdir)/build-aux/check-install package deb
check-install-tarball: dist
	$(srcdir)/build-aux/check-install tarball $(distdir).tar.gz
check-install-clone:
	$(srcdir)/build-aux/check-install clone 'file://$(abs_srcdir)'

.PHONY: renew-baselines
renew-baselines: all
	HOTHEAP_BUILD='$(abs_builddir)' PYTHONPATH='$(abs_srcdir)/tests' $(PYTHON) -B -m interface

mostlyclean-local:
	rm -rf deb
