# Sources of the command.
bin_hotheap_SOURCES += \
	tools/hotheap/identity_map.c tools/hotheap/identity_map.h \
	tools/hotheap/schema_document.c \
	tools/hotheap/schema_keys.c tools/hotheap/schema_keys.h
