leak_bench_programs = bin/bench/leaker bin/bench/mark-malloc bin/bench/mark-bdwgc

bin_bench_leaker_SOURCES = tests/bench/leaks/leaker.c tests/bench/leaks/clock.h
bin_bench_leaker_CFLAGS = $(bench_cflags)
bin_bench_mark_malloc_SOURCES = tests/bench/leaks/mark.c tests/bench/leaks/clock.h
bin_bench_mark_malloc_CFLAGS = $(bench_cflags)
bin_bench_mark_bdwgc_SOURCES = $(bin_bench_mark_malloc_SOURCES)
bin_bench_mark_bdwgc_CFLAGS = $(bench_cflags) -DBENCH_BDWGC
bin_bench_mark_bdwgc_LDADD = -lgc
$(bin_bench_mark_bdwgc_OBJECTS): | require-bdwgc
