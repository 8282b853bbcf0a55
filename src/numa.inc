numa_sources =
