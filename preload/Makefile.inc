lib_LTLIBRARIES = libhotheap-preload.la
libhotheap_preload_la_SOURCES = \
	preload/entry.h \
	preload/foreign.c preload/foreign.h \
	preload/jemalloc_api.c \
	preload/lifetime.c \
	preload/loader.c \
	preload/malloc.c \
	preload/new_delete.c \
	preload/next.c preload/next.h \
	preload/privileges.c \
	preload/statistics.c

# Without -fno-builtin the compiler may turn the body of calloc into a call to calloc.
libhotheap_preload_la_CFLAGS = $(LIBRARY_CFLAGS) -fno-builtin-malloc -fno-builtin-free
libhotheap_preload_la_LIBADD = libruntime.la

# Binding now keeps the loader out of malloc.
libhotheap_preload_la_LDFLAGS = -avoid-version -no-undefined -Wl,jemalloc-private.o \
	-Wl,--version-script=$(srcdir)/preload/exports.map -Wl,-z,now -Wl,-z,nodelete -Wl,-z,defs
EXTRA_libhotheap_preload_la_DEPENDENCIES = jemalloc-private.o $(srcdir)/preload/exports.map
EXTRA_DIST += preload/exports.map

install-exec-hook:
	rm -f $(DESTDIR)$(libdir)/libhotheap-preload.la
uninstall-hook:
	rm -f $(DESTDIR)$(libdir)/libhotheap-preload.so
