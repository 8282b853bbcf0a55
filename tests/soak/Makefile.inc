# Random runs of everything at once, most of them with failing system calls.
#   make soak [SOAK_FLAGS='--minutes=60']
EXTRA_DIST += tests/soak

soak_flags = -std=gnu11 -D_GNU_SOURCE -g -I$(srcdir)/tests -I$(srcdir)/include -MMD -MP
-include $(wildcard soak/*/*.d)

soak/program/%.o: $(srcdir)/tests/soak/program/%.c
	$(AM_V_CC)$(MKDIR_P) $(@D) && $(CC) $(soak_flags) -O2 -fno-builtin -c -o $@ $<

soak/soak: $(patsubst $(srcdir)/tests/soak/%.c,soak/%.o,$(wildcard $(srcdir)/tests/soak/program/*.c)) \
		libhotheap.la
	$(AM_V_CCLD)$(CC) -pthread -o $@ $(filter %.o,$^) -L.libs -lhotheap \
		-Wl,-rpath,'$$ORIGIN/../.libs'

# The preload, with only src/os compiled again. faults/faults.c says why it needs these flags.
soak_compile_os = $(MKDIR_P) $(@D) && $(CC) $(soak_flags) $(DEFAULT_INCLUDES) $(AM_CPPFLAGS) \
	$(CPPFLAGS) $(libruntime_la_CFLAGS) -fPIC -O1 -fno-omit-frame-pointer \
	-include soak/faults/hook.h -c -o $@ $<

soak/os/%.o: $(srcdir)/src/os/%.c
	$(AM_V_CC)$(soak_compile_os) && $(OBJCOPY) --rename-section .text=os_text $@

soak/os/faults.o: $(srcdir)/tests/soak/faults/faults.c
	$(AM_V_CC)$(soak_compile_os)

soak_shared_objects = $(foreach object,$(filter-out src/os/%,$(libhotheap_preload_la_OBJECTS) \
	$(libapi_la_OBJECTS) $(libruntime_la_OBJECTS) $(liboptions_la_OBJECTS)), \
	$(dir $(object)).libs/$(notdir $(object:.lo=.o)))

soak/libhotheap-preload.so: libhotheap-preload.la soak/os/faults.o \
		$(patsubst src/%.c,soak/%.o,$(filter src/os/%.c,$(libruntime_la_SOURCES)))
	$(AM_V_CCLD)$(CC) -shared -o $@ $(filter %.o,$^) $(soak_shared_objects) \
		$(filter -Wl%,$(libhotheap_preload_la_LDFLAGS)) -Wl,--wrap=__clone

.PHONY: soak soak-programs
soak-programs: bin/hotheap soak/soak soak/libhotheap-preload.so
soak: soak-programs
	HOTHEAP_BUILD='$(abs_builddir)' PYTHONPATH=$(srcdir)/tests $(PYTHON) -B -m soak $(SOAK_FLAGS)

.PHONY: mostlyclean-soak
mostlyclean-local: mostlyclean-soak
mostlyclean-soak:
	rm -rf soak
