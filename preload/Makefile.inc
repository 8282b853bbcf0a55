lib_LTLIBRARIES += libhotheap-preload.la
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
libhotheap_preload_la_LIBADD = libapi.la libruntime.la
libhotheap_preload_la_LDFLAGS = -avoid-version $(LIBRARY_LDFLAGS) -Wl,jemalloc-private.o \
	-Wl,--version-script=$(srcdir)/preload/exports.map
EXTRA_libhotheap_preload_la_DEPENDENCIES = jemalloc-private.o $(srcdir)/preload/exports.map
EXTRA_DIST += preload/exports.map
