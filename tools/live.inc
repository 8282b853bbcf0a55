live_sources = \
	src/policy/series.c src/policy/series.h \
	src/report/history.c src/report/history.h \
	src/report/pauses.c src/report/pauses.h \
	src/report/timeline.c src/report/timeline.h
