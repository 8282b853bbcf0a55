# libFuzzer on each parser that is ours, with AddressSanitizer and UndefinedBehaviorSanitizer.
#   make fuzz [FUZZ_SECONDS=60] [FUZZ_TARGETS=report]
# What it learns stays in fuzz/TARGET.corpus, and an input that fails in fuzz/TARGET-crash-*.
EXTRA_DIST += tests/fuzz

FUZZ_TARGETS = decoding options proc profile quantities report suppressions
FUZZ_SECONDS = 60
FUZZ_CC = clang
# Quick to build. For a long run: make clean fuzz FUZZ_CFLAGS=-O2
FUZZ_CFLAGS = -O0

fuzz_flags = $(FUZZ_CFLAGS) -gline-tables-only -fno-pie -fno-sanitize-recover=all \
	-fsanitize=address,undefined,float-divide-by-zero,fuzzer-no-link
fuzz_objects_of = $(patsubst %.c,fuzz/%.o,$(filter %.c,$(1) $(liboptions_la_SOURCES)))
fuzz_command_objects = $(call fuzz_objects_of,$(filter-out %/main.c,$(bin_hotheap_SOURCES)) \
	$(nodist_bin_hotheap_SOURCES))
fuzz_runtime_objects = $(call fuzz_objects_of,src/managed/load_profile.c \
	$(filter src/base/% src/os/% src/policy/%,$(libruntime_la_SOURCES)))

fuzz/%.o: %.c config.h
	$(AM_V_CC)$(MKDIR_P) $(@D) && $(FUZZ_CC) -std=gnu11 $(DEFAULT_INCLUDES) $(bin_hotheap_CPPFLAGS) \
		$(fuzz_flags) -MMD -MP -c -o $@ $(abspath $<)
-include $(wildcard fuzz/*/*.d fuzz/*/*/*.d fuzz/*/*/*/*.d)

fuzz/command.a: $(fuzz_command_objects)
fuzz/runtime.a: $(fuzz_runtime_objects)
fuzz/command.a fuzz/runtime.a:
	$(AM_V_GEN)rm -f $@ && $(AR) cr $@ $^

fuzz/decoding fuzz/report fuzz/suppressions: fuzz/command.a
fuzz/options fuzz/proc fuzz/profile fuzz/quantities: fuzz/runtime.a
fuzz/report: fuzz/tests/fuzz/report_mutator.o
$(addprefix fuzz/,$(FUZZ_TARGETS)): fuzz/%: fuzz/tests/fuzz/%.o
	$(AM_V_CCLD)$(FUZZ_CC) $(fuzz_flags) -fsanitize=fuzzer -no-pie -Wl,--wrap=elf_file_at -o $@ \
		$(filter %.o,$^) $(filter %.a,$^) $(filter-out %.la,$(bin_hotheap_LDADD))

.PHONY: fuzzers fuzz
fuzzers: $(addprefix fuzz/,$(FUZZ_TARGETS))
fuzz: fuzzers
	for target in $(FUZZ_TARGETS); do \
		$(MKDIR_P) fuzz/$$target.corpus && \
		fuzz/$$target -max_total_time=$(FUZZ_SECONDS) -timeout=10 -artifact_prefix=fuzz/$$target- \
			fuzz/$$target.corpus $(srcdir)/tests/fuzz/seeds/$$target || exit; \
	done

clean-local:
	rm -rf fuzz
