include_HEADERS = include/hotheap.h

# Written only now, since make install may be given other folders than configure was.
install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(libdir)/pkgconfig'
	printf '%s=%s\n' prefix '$(prefix)' version '$(VERSION)' \
		libdir '$(patsubst $(prefix)/%,$${prefix}/%,$(libdir))' \
		includedir '$(patsubst $(prefix)/%,$${prefix}/%,$(includedir))' | \
		cat - $(srcdir)/api/hotheap.pc.in >'$(DESTDIR)$(libdir)/pkgconfig/hotheap.pc'
	chmod 644 '$(DESTDIR)$(libdir)/pkgconfig/hotheap.pc'
EXTRA_DIST += api/hotheap.pc.in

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
