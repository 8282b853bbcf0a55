# Sources of the command.
bin_hotheap_LDADD += -lyajl -lz
bin_hotheap_SOURCES += \
	tools/hotheap/debug_files.c tools/hotheap/debug_files.h \
	tools/hotheap/identity_map.c tools/hotheap/identity_map.h \
	tools/hotheap/json_reader.c tools/hotheap/json_reader.h \
	tools/hotheap/progress.c tools/hotheap/progress.h \
	tools/hotheap/schema_document.c \
	tools/hotheap/schema_keys.c tools/hotheap/schema_keys.h
include tests/fuzz/Makefile.inc
