# The tests under other conditions, each too long for make check. docs/testing.md describes them.
EXTRA_DIST += tests/conformance

.PHONY: check-long check-cpython check-unprivileged check-guest-kernel \
	check-sanitizers check-ubsan check-asan check-tsan

conformance_python = PYTHONPATH='$(abs_srcdir)/tests' $(PYTHON) -B

check-long:
	$(MAKE) $(AM_MAKEFLAGS) check PYTEST_FLAGS="-m long $(PYTEST_FLAGS)"

check-cpython: all
	HOTHEAP_BUILD='$(abs_builddir)' $(conformance_python) -m conformance.cpython $(CPYTHON_FLAGS)

check-guest-kernel: all
	HOTHEAP_BUILD='$(abs_builddir)' $(conformance_python) -m conformance.guest_kernel $(GUEST_TESTS)

check-unprivileged: all
	$(MAKE) $(AM_MAKEFLAGS) $(check_PROGRAMS)
	$(call run_suite,unprivileged,.)

check-sanitizers: check-ubsan check-asan check-tsan

# run_suite(SUITE, BUILD)
run_suite = HOTHEAP_BUILD='$(abspath $(2))' $(conformance_python) -m conformance.suites $(1) \
	$(PYTEST_FLAGS)

# Each sanitizer has a folder below sanitized/, laid out as the tests expect a build to be.
sanitized_objects = $(patsubst %.c,sanitized/$(1)/%.o,$(filter %.c,$(2)))
sanitized_runtime = $(call sanitized_objects,$(1),$(libruntime_la_SOURCES) $(liboptions_la_SOURCES))
compile_sanitized = $(AM_V_CC)$(MKDIR_P) $(@D) && $(CC) -std=gnu11 $(DEFAULT_INCLUDES) \
	$(bin_hotheap_CPPFLAGS) -I$(srcdir)/tests -g1 -pipe -fno-math-errno -fno-builtin-malloc \
	-fno-builtin-free -MMD -MP -c -o $@ $(abspath $<)
archive_sanitized = $(AM_V_GEN)$(MKDIR_P) $(@D) && rm -f $@ && $(AR) cr $@ $^
-include $(wildcard $(addprefix sanitized/*/,*/*.d */*/*.d */*/*/*.d))

# Both libraries. UBSan only traps: its own library would allocate inside malloc, and print inside
# signal handlers.
ubsan_flags = -fsanitize=undefined,float-cast-overflow -fsanitize-undefined-trap-on-error
ubsan_libs = sanitized/ubsan/.libs
ubsan_archives = $(ubsan_libs)/libapi.a $(ubsan_libs)/libruntime.a
link_ubsan = $(AM_V_CCLD)$(CC) -shared -o $@ -Wl,-soname,$(@F) $(filter %.o,$^) \
	-Wl,--whole-archive $(ubsan_archives) -Wl,--no-whole-archive \
	$(filter-out -no-undefined,$(LIBRARY_LDFLAGS)) -Wl,--version-script=$(filter %.map,$^)

sanitized/ubsan/%.o: %.c config.h
	$(compile_sanitized) -O2 -fPIC -fvisibility=hidden -fno-plt $(ubsan_flags)
$(ubsan_libs)/libapi.a: $(call sanitized_objects,ubsan,$(libapi_la_SOURCES))
	$(archive_sanitized)
$(ubsan_libs)/libruntime.a: $(call sanitized_runtime,ubsan)
	$(archive_sanitized)
$(ubsan_libs)/libhotheap.so.0: $(ubsan_archives) api/exports.map \
		$(call sanitized_objects,ubsan,$(libhotheap_la_SOURCES))
	$(link_ubsan) && $(LN_S) -f $(@F) $(@:.0=)
$(ubsan_libs)/libhotheap-preload.so: $(ubsan_archives) preload/exports.map jemalloc-private.o \
		$(call sanitized_objects,ubsan,$(libhotheap_preload_la_SOURCES))
	$(link_ubsan)
	$(AM_V_at)cd sanitized/ubsan && $(LN_S) -fn . preload/.libs && $(LN_S) -f ../../jemalloc-private.o

check-ubsan: $(bin_PROGRAMS) $(ubsan_libs)/libhotheap.so.0 $(ubsan_libs)/libhotheap-preload.so
	cp --parents $(bin_PROGRAMS) sanitized/ubsan
	HOTHEAP_TEST_CFLAGS='$(ubsan_flags)' $(call run_suite,ubsan,sanitized/ubsan)

# The command and the unit tests, with UBSan too. The libraries are the ordinary ones.
asan_flags = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
asan_unit_tests = $(addprefix sanitized/asan/,$(filter tests/unit/%,$(check_PROGRAMS)))

sanitized/asan/%.o: %.c config.h
	$(compile_sanitized) -Og $(asan_flags)
sanitized/asan/runtime.a: $(call sanitized_runtime,asan)
	$(archive_sanitized)
$(asan_unit_tests): %: %.o jemalloc-private.o sanitized/asan/runtime.a
	$(AM_V_CCLD)$(CC) $(asan_flags) -o $@ $^ $(CMOCKA_LIBS) $(ZSTD_ARCHIVE) -lm
sanitized/asan/bin/hotheap: $(call sanitized_objects,asan,$(bin_hotheap_SOURCES) \
		$(nodist_bin_hotheap_SOURCES) $(liboptions_la_SOURCES))
	$(AM_V_CCLD)$(CC) $(asan_flags) -o $@ $^ $(filter-out %.la,$(bin_hotheap_LDADD)) -lm

check-asan: all
	$(MAKE) $(AM_MAKEFLAGS) sanitized/asan/bin/hotheap $(asan_unit_tests)
	$(MKDIR_P) sanitized/asan/.libs && cp -P .libs/libhotheap*.so* sanitized/asan/.libs
	$(call run_suite,asan,sanitized/asan)

# The malloc heap. The model's calls come to the preload, which is linked in; libc's go to TSan.
TSAN_SECONDS = 30

sanitized/tsan/%.o: %.c config.h
	$(compile_sanitized) -Og -fsanitize=thread -Wno-tsan -include conformance/tsan.h
sanitized/tsan/malloc_model: $(call sanitized_runtime,tsan) jemalloc-private.o \
		$(call sanitized_objects,tsan,tests/stress/malloc_model.c $(libhotheap_preload_la_SOURCES))
	$(AM_V_CCLD)$(CC) -fsanitize=thread -o $@ $^ $(ZSTD_ARCHIVE) -lm \
		-Wl,--version-script=$(srcdir)/tests/conformance/export_nothing.map

check-tsan: sanitized/tsan/malloc_model
	HOTHEAP_OPTIONS=cold_after=500ms,report=$<.json,report_interval=200ms \
		$< $${HOTHEAP_TEST_SEED:-$$(date +%s)} $(TSAN_SECONDS)
