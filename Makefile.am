ACLOCAL_AMFLAGS = -I autotools/m4

AM_CPPFLAGS = -D_GNU_SOURCE -include config.h -I$(srcdir)/src -I$(srcdir)/include
AM_CFLAGS = -std=gnu11 -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes \
	-Wmissing-prototypes
LIBRARY_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden -fno-plt -fno-math-errno

# Binding now keeps the loader out of malloc and out of signal handlers.
LIBRARY_LDFLAGS = -no-undefined -Wl,-z,now -Wl,-z,nodelete -Wl,-z,defs \
	-Wl,$(ZSTD_ARCHIVE) -Wl,--exclude-libs,libzstd.a

lib_LTLIBRARIES =
EXTRA_DIST = README.md docs build-aux tools/quickstart .clang-format .clang-tidy
CLEANFILES =
dist_man_MANS = man/hotheap.7

include src/trace/Makefile.inc
include src/managed/Makefile.inc
include src/leaks/Makefile.inc
include src/profile/Makefile.inc
include src/Makefile.inc
include src/os/arch.inc
include api/Makefile.inc
include preload/Makefile.inc
include tools/Makefile.inc
include tools/hotheap/page/Makefile.inc
include tests/Makefile.inc
include tests/bench/Makefile.inc
include tests/conformance/Makefile.inc
include tests/fuzz/Makefile.inc
include tests/aarch64/Makefile.inc
include build-aux/Makefile.inc
include tests/soak/Makefile.inc

# libtool's own files are of no use once the libraries are installed.
install-exec-hook:
	cd $(DESTDIR)$(libdir) && rm -f $(lib_LTLIBRARIES)
uninstall-hook:
	cd $(DESTDIR)$(libdir) && rm -f libhotheap-preload.so libhotheap.so* pkgconfig/hotheap.pc

# Formatting, static analysis, and the compiler as a type checker.
.PHONY: lint
lint: config.h
	cd $(srcdir) && CC='$(CC)' build-aux/lint '$(abs_builddir)'
