# The option table is shared with the command, so it is a library of its own.
noinst_LTLIBRARIES = liboptions.la
liboptions_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden
liboptions_la_SOURCES = \
	src/base/options.c src/base/options.h \
	src/base/option_kinds.c src/base/option_kinds.h \
	src/base/quantity.c src/base/quantity.h \
	src/base/spelling.c src/base/spelling.h \
	src/base/text.c src/base/text.h \
	src/base/duration.h src/base/macros.h src/base/node.h

# The layers, from the bottom up. Each calls only those before it.
noinst_LTLIBRARIES += libruntime.la
libruntime_la_CFLAGS = $(LIBRARY_CFLAGS) $(JEMALLOC_CFLAGS) $(LIBUNWIND_CFLAGS) $(ZSTD_CFLAGS)
libruntime_la_LIBADD = liboptions.la
libruntime_la_SOURCES = $(trace_sources) $(profile_sources) $(leaks_sources) $(managed_sources) \
	src/base/atomic.h \
	src/base/bits.h \
	src/base/fatal.c src/base/fatal.h \
	src/base/list.h \
	src/base/lock.c src/base/lock.h \
	src/base/mailbox.h \
	src/base/notes.c src/base/notes.h \
	src/base/range.h \
	src/base/refuse.h \
	src/base/settings.c src/base/settings.h \
	src/os/affinity.c src/os/affinity.h \
	src/os/arch.h \
	src/os/atomic_file.c src/os/atomic_file.h \
	src/os/call_sites.c src/os/call_sites.h \
	src/os/event.c src/os/event.h \
	src/os/late_key.c src/os/late_key.h \
	src/os/modules.c src/os/modules.h \
	src/os/numa.c src/os/numa.h \
	src/os/numa_maps.c src/os/numa_maps.h \
	src/os/proc.c src/os/proc.h \
	src/os/process.c src/os/process.h \
	src/os/processor.c src/os/processor.h \
	src/os/resources.c src/os/resources.h \
	src/os/sandbox.c src/os/sandbox.h \
	src/os/static_tables.c src/os/static_tables.h \
	src/os/scratch_file.c src/os/scratch_file.h \
	src/os/side_stack.c src/os/side_stack.h \
	src/os/swap.c src/os/swap.h \
	src/os/symbol_redirect.c src/os/symbol_redirect.h \
	src/os/thread.c src/os/thread.h \
	src/os/topology.c src/os/topology.h \
	src/os/unnamed_file.c src/os/unnamed_file.h \
	src/os/unwind_rule.h \
	src/os/unwinder.c src/os/unwinder.h \
	src/os/vm.c src/os/vm.h \
	src/os/whole_file.c src/os/whole_file.h \
	src/os/x86_64.h \
	src/policy/evacuation.c src/policy/evacuation.h \
	src/policy/following.c src/policy/following.h \
	src/policy/freezing.c src/policy/freezing.h \
	src/policy/heap_size.c src/policy/heap_size.h \
	src/policy/idleness.c src/policy/idleness.h \
	src/policy/locality.c src/policy/locality.h \
	src/policy/migration.c src/policy/migration.h \
	src/policy/paging.c src/policy/paging.h \
	src/policy/retention.c src/policy/retention.h \
	src/policy/sampling.c src/policy/sampling.h \
	src/policy/schedule.c src/policy/schedule.h \
	src/policy/series.c src/policy/series.h \
	src/policy/staffing.c src/policy/staffing.h \
	src/policy/temperature.c src/policy/temperature.h \
	src/policy/tenancy.c src/policy/tenancy.h \
	src/policy/transience.c src/policy/transience.h \
	src/policy/young.c src/policy/young.h \
	src/pages/arenas.c src/pages/arenas.h \
	src/pages/chunks.c src/pages/chunks.h \
	src/pages/districts.c src/pages/districts.h \
	src/pages/jemalloc.c src/pages/jemalloc.h \
	src/pages/mappings.c src/pages/mappings.h \
	src/pages/metadata.c src/pages/metadata.h \
	src/pages/migrations.c src/pages/migrations.h \
	src/pages/page_map.c src/pages/page_map.h \
	src/pages/supply.c src/pages/supply.h \
	src/malloc/blocks.c src/malloc/blocks.h \
	src/malloc/call_tree.c src/malloc/call_tree.h \
	src/malloc/census.c src/malloc/census.h \
	src/malloc/footprint.c src/malloc/footprint.h \
	src/malloc/free_tag.h \
	src/malloc/heap.c src/malloc/heap.h \
	src/malloc/heap_list.c src/malloc/heap_list.h \
	src/malloc/large.c src/malloc/large.h \
	src/malloc/observer.h \
	src/malloc/pools.c src/malloc/pools.h \
	src/malloc/routes.c src/malloc/routes.h \
	src/malloc/sampler.c src/malloc/sampler.h \
	src/malloc/samples.c src/malloc/samples.h \
	src/malloc/sites.c src/malloc/sites.h \
	src/malloc/size_classes.c src/malloc/size_classes.h \
	src/malloc/slab.c src/malloc/slab.h \
	src/malloc/small.c src/malloc/small.h \
	src/malloc/spans.c src/malloc/spans.h \
	src/malloc/thread_heap.c src/malloc/thread_heap.h \
	src/malloc/upkeep.c src/malloc/upkeep.h \
	src/sense/accessed_bit.c src/sense/accessed_bit.h \
	src/sense/cold_tier.c src/sense/cold_tier.h \
	src/sense/demotion.c src/sense/demotion.h \
	src/sense/huge_runs.c src/sense/huge_runs.h \
	src/sense/moves.c src/sense/moves.h \
	src/sense/page_out.c src/sense/page_out.h \
	src/sense/probes.c src/sense/probes.h \
	src/sense/sensor.c src/sense/sensor.h \
	src/sense/verdicts.c src/sense/verdicts.h \
	src/trace/root_batches.c src/trace/root_batches.h \
	src/trace/team.c src/trace/team.h \
	src/trace/workers.c src/trace/workers.h \
	src/report/document.c src/report/document.h \
	src/report/frames.c src/report/frames.h \
	src/report/history.c src/report/history.h \
	src/report/identity.c src/report/identity.h \
	src/report/json_writer.c src/report/json_writer.h \
	src/report/load_sites.c src/report/load_sites.h \
	src/report/managed.c src/report/managed.h \
	src/report/numa.c src/report/numa.h \
	src/report/pauses.c src/report/pauses.h \
	src/report/report.c src/report/report.h \
	src/report/snapshot.c src/report/snapshot.h \
	src/report/timeline.c src/report/timeline.h \
	src/runtime/background.c src/runtime/background.h \
	src/runtime/chores.c src/runtime/chores.h \
	src/runtime/fork.c src/runtime/fork.h \
	src/runtime/numa_chores.c src/runtime/numa_chores.h \
	src/runtime/requests.c src/runtime/requests.h \
	src/runtime/runtime.c src/runtime/runtime.h

# jemalloc as one object that shares no name with the program's, and has no constructor.
jemalloc-private.o: $(JEMALLOC_ARCHIVE) $(srcdir)/build-aux/jemalloc.syms
	$(AM_V_GEN)$(LD) -r -u mallocx -o $@.whole $(JEMALLOC_ARCHIVE)
	$(AM_V_at)$(OBJCOPY) --redefine-syms=$(srcdir)/build-aux/jemalloc.syms --wildcard \
		--keep-global-symbol='jemalloc_*' --remove-section=.init_array $@.whole $@
	$(AM_V_at)rm $@.whole
CLEANFILES += jemalloc-private.o
