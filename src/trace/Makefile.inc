# Stopping threads and finding roots.
trace_sources = \
	src/os/blocking_calls.c src/os/blocking_calls.h \
	src/os/cancel_stub.c src/os/cancel_stub.h \
	src/os/control_block.c src/os/control_block.h \
	src/os/interrupted_call.c src/os/interrupted_call.h \
	src/os/loaded_objects.c src/os/loaded_objects.h \
	src/os/no_stop.h \
	src/os/readable.c src/os/readable.h \
	src/os/rehearsal.c src/os/rehearsal.h \
	src/os/signal_frame.c src/os/signal_frame.h \
	src/os/sleep_clock.c src/os/sleep_clock.h \
	src/os/stop_signal.c src/os/stop_signal.h \
	src/os/system_call.h \
	src/os/tasks.c src/os/tasks.h \
	src/os/timeouts.c src/os/timeouts.h \
	src/trace/added_roots.c src/trace/added_roots.h \
	src/trace/mark_queue.c src/trace/mark_queue.h \
	src/trace/mark_stack.c src/trace/mark_stack.h \
	src/trace/roots.c \
	src/trace/stopped_world.h \
	src/trace/table.c src/trace/table.h \
	src/trace/turn.c src/trace/turn.h \
	src/trace/world.c src/trace/world.h
