# The managed heap.
managed_sources = \
	src/managed/agenda.c src/managed/agenda.h \
	src/managed/allocate.c src/managed/allocate.h \
	src/managed/barrier.h \
	src/managed/bricks.c src/managed/bricks.h \
	src/managed/cohorts.c src/managed/cohorts.h \
	src/managed/cold_codec.c src/managed/cold_codec.h \
	src/managed/cold_collector.c src/managed/cold_collector.h \
	src/managed/cold_image.c src/managed/cold_image.h \
	src/managed/cold_schedule.c src/managed/cold_schedule.h \
	src/managed/cold_segments.c src/managed/cold_segments.h \
	src/managed/cold_sweep.c src/managed/cold_sweep.h \
	src/managed/cold_tables.c src/managed/cold_tables.h \
	src/managed/collector.c src/managed/collector.h \
	src/managed/copy.h \
	src/managed/cycle.c src/managed/cycle.h \
	src/managed/eden.c src/managed/eden.h \
	src/managed/following.c src/managed/following.h \
	src/managed/free_pages.c src/managed/free_pages.h \
	src/managed/freeze.c src/managed/freeze.h \
	src/managed/freezer.c src/managed/freezer.h \
	src/managed/handles.c src/managed/handles.h \
	src/managed/idle_clock.c src/managed/idle_clock.h \
	src/managed/lanes.c src/managed/lanes.h \
	src/managed/large_moves.c src/managed/large_moves.h \
	src/managed/load_profile.c src/managed/load_profile.h \
	src/managed/load_sites.c src/managed/load_sites.h \
	src/managed/load_trace.c src/managed/load_trace.h \
	src/managed/lookup.c src/managed/lookup.h \
	src/managed/mark_work.h \
	src/managed/marker.c src/managed/marker.h \
	src/managed/marking.c src/managed/marking.h \
	src/managed/memory.c src/managed/memory.h \
	src/managed/mutator.c src/managed/mutator.h \
	src/managed/node_figures.c src/managed/node_figures.h \
	src/managed/object.h \
	src/managed/pacer.c src/managed/pacer.h \
	src/managed/page_pool.c src/managed/page_pool.h \
	src/managed/page_work.c src/managed/page_work.h \
	src/managed/pause.c src/managed/pause.h \
	src/managed/phase.c src/managed/phase.h \
	src/managed/pins.c src/managed/pins.h \
	src/managed/raw_pointers.c src/managed/raw_pointers.h \
	src/managed/reheat.c src/managed/reheat.h \
	src/managed/relocate.c src/managed/relocate.h \
	src/managed/remembered.c src/managed/remembered.h \
	src/managed/scan.h \
	src/managed/scavenger.c src/managed/scavenger.h \
	src/managed/schemes.c src/managed/schemes.h \
	src/managed/site_sampler.c src/managed/site_sampler.h \
	src/managed/slide.c src/managed/slide.h \
	src/managed/slot_set.c src/managed/slot_set.h \
	src/managed/space.c src/managed/space.h \
	src/managed/statistics.c src/managed/statistics.h \
	src/managed/sweep.c src/managed/sweep.h \
	src/managed/types.c src/managed/types.h \
	src/managed/use_samples.c src/managed/use_samples.h \
	src/managed/verify.c src/managed/verify.h \
	src/managed/young.c src/managed/young.h \
	src/managed/young_pages.c src/managed/young_pages.h
