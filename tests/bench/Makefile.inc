EXTRA_DIST += $(srcdir)/tests/bench/*.py tests/bench/suites tests/workloads \
	tests/test_cpython.py tests/test_real_programs.py

bench_programs = bin/bench/micro bin/bench/launch bin/bench/malloc-owner bin/bench/half-hot \
	bin/bench/nothing
EXTRA_PROGRAMS = $(bench_programs)
CLEANFILES += $(bench_programs)

# Without -fno-builtin the compiler removes or merges the very calls that are being timed.
bench_cflags = $(AM_CFLAGS) -fno-builtin-malloc -fno-builtin-realloc -fno-builtin-free -pthread

bin_bench_micro_CFLAGS = $(bench_cflags)
bin_bench_micro_SOURCES = \
	tests/bench/micro/main.c tests/bench/micro/micro.h \
	tests/bench/micro/churn.c tests/bench/micro/growth.c tests/bench/micro/threads.c
bin_bench_half_hot_CFLAGS = $(bench_cflags)
bin_bench_half_hot_SOURCES = tests/bench/programs/half_hot.c
bin_bench_nothing_CFLAGS = $(bench_cflags)
bin_bench_nothing_SOURCES = tests/bench/programs/nothing.c
bin_bench_launch_SOURCES = tests/bench/programs/launch.c
bin_bench_malloc_owner_SOURCES = tests/bench/programs/malloc_owner.c

# BENCH_FLAGS picks benchmarks: make bench BENCH_FLAGS='micro --rounds 9'; --help lists the rest.
.PHONY: bench
bench: all $(bench_programs)
	@PYTHONPATH='$(abs_srcdir)/tests' $(PYTHON) -B -m bench --build '$(abs_builddir)' $(BENCH_FLAGS)
