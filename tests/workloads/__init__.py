"""Work for real programs, shared by the benchmarks and the tests."""
