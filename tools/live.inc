live_sources = \
	src/base/mailbox.h \
	src/os/unnamed_file.c src/os/unnamed_file.h \
	src/policy/series.c src/policy/series.h \
	src/report/history.c src/report/history.h \
	src/report/pauses.c src/report/pauses.h \
	src/report/timeline.c src/report/timeline.h \
	src/runtime/requests.c src/runtime/requests.h

bin_hotheap_SOURCES += \
	src/os/unnamed_file.c \
	tools/hotheap/doctor_command.c \
	tools/hotheap/peer.c tools/hotheap/peer.h \
	tools/hotheap/process_facts.c tools/hotheap/process_facts.h \
	tools/hotheap/screen.c tools/hotheap/screen.h \
	tools/hotheap/top_command.c \
	tools/hotheap/top_session.c tools/hotheap/top_session.h \
	tools/hotheap/top_table.c tools/hotheap/top_table.h \
	tools/hotheap/top_view.c tools/hotheap/top_view.h \
	tools/hotheap/trial.c tools/hotheap/trial.h \
	tools/hotheap/trials.h tools/hotheap/trials_of_memory.c tools/hotheap/trials_of_runtime.c
