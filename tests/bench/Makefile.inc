EXTRA_DIST += $(srcdir)/tests/bench/*.py tests/bench/suites tests/workloads \
	tests/test_cpython.py tests/test_real_programs.py

include tests/bench/leaks/Makefile.inc

bench_programs = $(leak_bench_programs) \
	bin/bench/micro bin/bench/launch bin/bench/malloc-owner bin/bench/half-hot \
	bin/bench/nothing bin/bench/managed-hotheap bin/bench/managed-malloc bin/bench/managed-bdwgc
bench_programs += bin/bench/hot-shares bin/bench/scale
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
bin_bench_hot_shares_CFLAGS = $(bench_cflags) -fno-optimize-sibling-calls
bin_bench_hot_shares_SOURCES = tests/bench/programs/hot_shares.c
bin_bench_nothing_CFLAGS = $(bench_cflags)
bin_bench_nothing_SOURCES = tests/bench/programs/nothing.c
bin_bench_scale_CFLAGS = $(bench_cflags)
bin_bench_scale_SOURCES = tests/bench/programs/scale.c
bin_bench_scale_LDFLAGS = -no-install
bin_bench_scale_LDADD = libhotheap.la
bin_bench_launch_SOURCES = tests/bench/programs/launch.c
bin_bench_malloc_owner_SOURCES = tests/bench/programs/malloc_owner.c

managed_bench_sources = \
	tests/bench/managed/main.c tests/bench/managed/workloads.h \
	tests/bench/managed/heap.h tests/bench/managed/random.h \
	tests/bench/managed/array.c tests/bench/managed/list.c tests/bench/managed/tree.c \
	tests/bench/managed/graph.c tests/bench/managed/graph.h tests/bench/managed/components.c \
	tests/bench/managed/cliques.c tests/bench/managed/pagerank.c tests/bench/managed/churn.c \
	tests/bench/managed/figures.c tests/bench/managed/figures.h \
	tests/bench/managed/threads.c tests/bench/managed/threads.h \
	tests/bench/managed/binary_trees.c tests/bench/managed/lifetimes.c tests/bench/managed/growth.c \
	tests/bench/managed/cache.c tests/bench/managed/cache.h \
	tests/bench/managed/mixed_churn.c tests/bench/managed/die_off.c tests/bench/managed/records.c \
	tests/bench/managed/partitioned.c
lisp_bench_sources = tests/bench/managed/interpreter.c docs/examples/lisp/lisp.h \
	docs/examples/lisp/errors.c docs/examples/lisp/eval.c docs/examples/lisp/primitives.c \
	docs/examples/lisp/print.c docs/examples/lisp/read.c docs/examples/lisp/values.c
EXTRA_DIST += tests/bench/managed/BinaryTrees.java

# With -no-install this is the program itself, and no libtool script is timed with it.
bin_bench_managed_hotheap_SOURCES = $(managed_bench_sources) $(lisp_bench_sources) \
	tests/bench/managed/hcskiller.c \
	tests/bench/managed/fragmented.c
bin_bench_managed_hotheap_CFLAGS = $(bench_cflags)
bin_bench_managed_hotheap_LDFLAGS = -no-install
bin_bench_managed_hotheap_LDADD = libhotheap.la
bin_bench_managed_malloc_SOURCES = $(managed_bench_sources)
bin_bench_managed_malloc_CFLAGS = $(bench_cflags) -DBENCH_MALLOC
bin_bench_managed_bdwgc_SOURCES = $(managed_bench_sources) $(lisp_bench_sources) \
	tests/bench/managed/bdwgc/hotheap.h
bin_bench_managed_bdwgc_CPPFLAGS = -I$(srcdir)/tests/bench/managed/bdwgc $(AM_CPPFLAGS)
bin_bench_managed_bdwgc_CFLAGS = $(bench_cflags) -DBENCH_BDWGC
bin_bench_managed_bdwgc_LDADD = -lgc

.PHONY: require-bdwgc
$(bin_bench_managed_bdwgc_OBJECTS): | require-bdwgc
require-bdwgc:
	@$(PKG_CONFIG) --exists bdw-gc || \
	    { echo 'bdwgc is missing: make bench needs the package libgc-dev' >&2; exit 1; }

# BENCH_FLAGS picks benchmarks: make bench BENCH_FLAGS='micro --rounds 9'; --help lists the rest.
.PHONY: bench
bench: all
	@$(MAKE) $(AM_MAKEFLAGS) $(bench_programs)
	@PYTHONPATH='$(abs_srcdir)/tests' $(PYTHON) -B -m bench --build '$(abs_builddir)' $(BENCH_FLAGS)
