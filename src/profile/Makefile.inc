# The mprotect sensor and its guard.
profile_sources = \
	src/os/borrowed_signals.c src/os/borrowed_signals.h \
	src/os/call_memory.c src/os/call_memory.h \
	src/os/cut_transfer.c src/os/cut_transfer.h \
	src/os/dispatch.h \
	src/os/fragile_calls.c src/os/fragile_calls.h \
	src/os/guard.c src/os/guard.h src/os/guard_hold.h \
	src/os/guard_services.h \
	src/os/guarded_thread.h \
	src/os/shared_stub.c src/os/shared_stub.h \
	src/os/survey.c src/os/survey.h \
	src/os/thread_memory.c src/os/thread_memory.h \
	src/os/tripwires.c src/os/tripwires.h \
	src/policy/utilisation.c src/policy/utilisation.h \
	src/profile/accesses.c src/profile/accesses.h \
	src/profile/following.c src/profile/following.h \
	src/profile/layout.c src/profile/layout.h \
	src/profile/profile.c src/profile/profile.h \
	src/profile/touches.c src/profile/touches.h \
	src/profile/trails.c src/profile/trails.h \
	src/report/touches.c src/report/touches.h
if !AARCH64
profile_sources += src/os/dispatch.c src/os/guard_services.c src/os/guarded_thread.c
endif
