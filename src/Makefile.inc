# The option table is shared with the command, so it is a library of its own.
noinst_LTLIBRARIES = liboptions.la
liboptions_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden
liboptions_la_SOURCES = \
	src/base/options.c src/base/options.h \
	src/base/option_kinds.c src/base/option_kinds.h \
	src/base/quantity.c src/base/quantity.h \
	src/base/spelling.c src/base/spelling.h \
	src/base/text.c src/base/text.h \
	src/base/duration.h src/base/macros.h
