# What each processor has of its own.
arch_sources =
