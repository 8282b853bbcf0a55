# What each processor has of its own.
if AARCH64
libruntime_la_SOURCES += \
	src/os/aarch64.h \
	src/os/aarch64/first_argument.c src/os/aarch64/first_argument.h \
	src/os/aarch64/frame.c src/os/aarch64/frame.h \
	src/os/aarch64/frame_calls.c \
	src/os/aarch64/nested_call.c \
	src/os/aarch64/no_guard.c
else
libruntime_la_SOURCES += \
	src/os/x86_64/frame.c src/os/x86_64/frame.h \
	src/os/x86_64/frame_calls.c \
	src/os/x86_64/nested_call.c
endif
