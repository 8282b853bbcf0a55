# Conservative collection of malloc's blocks, with its parts in the other layers.
leaks_sources = \
	src/os/elf_symbols.c src/os/elf_symbols.h \
	src/os/kernel_pointers.c src/os/kernel_pointers.h \
	src/os/memory_map.c src/os/memory_map.h \
	src/os/own_pages.c src/os/own_pages.h \
	src/os/program_signals.c src/os/program_signals.h \
	src/os/snapshot_process.c src/os/snapshot_process.h \
	src/policy/leak_search.c src/policy/leak_search.h \
	src/malloc/tracking.c src/malloc/tracking.h \
	src/malloc/watches.c src/malloc/watches.h \
	src/leaks/analysis.c src/leaks/analysis.h \
	src/leaks/array.c src/leaks/array.h \
	src/leaks/block_set.c src/leaks/block_set.h \
	src/leaks/capture.c src/leaks/capture.h \
	src/leaks/collection.c src/leaks/collection.h \
	src/leaks/doom.c src/leaks/doom.h \
	src/leaks/findings.c src/leaks/findings.h \
	src/leaks/lost_blocks.c src/leaks/lost_blocks.h \
	src/leaks/named_sites.c src/leaks/named_sites.h \
	src/leaks/program_roots.c src/leaks/program_roots.h \
	src/leaks/reclaim.c src/leaks/reclaim.h \
	src/leaks/snapshot_memory.c src/leaks/snapshot_memory.h \
	src/leaks/tally.c src/leaks/tally.h \
	src/leaks/tracer.c src/leaks/tracer.h \
	src/leaks/tracts.c src/leaks/tracts.h \
	src/leaks/verdict.h \
	src/report/leaks.c src/report/leaks.h \
	src/runtime/leak_chores.c src/runtime/leak_chores.h \
	src/runtime/leak_pacer.c src/runtime/leak_pacer.h
