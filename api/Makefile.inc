include_HEADERS = include/hotheap.h
pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = api/hotheap.pc

# The entry points of hotheap.h, which both libraries have.
noinst_LTLIBRARIES += libapi.la
libapi_la_CFLAGS = $(LIBRARY_CFLAGS)
libapi_la_SOURCES = api/api.h api/allocation.c api/control.c api/handles.c api/references.c

lib_LTLIBRARIES += libhotheap.la
libhotheap_la_SOURCES = api/library.c api/no_jemalloc.c
libhotheap_la_CFLAGS = $(LIBRARY_CFLAGS) $(JEMALLOC_CFLAGS)
libhotheap_la_LIBADD = libapi.la libruntime.la
libhotheap_la_LDFLAGS = -version-info 0:0:0 $(LIBRARY_LDFLAGS) \
	-Wl,--version-script=$(srcdir)/api/exports.map
EXTRA_libhotheap_la_DEPENDENCIES = $(srcdir)/api/exports.map
EXTRA_DIST += api/exports.map
