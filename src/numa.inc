numa_sources =
numa_sources += src/pages/migrations.c src/pages/migrations.h
