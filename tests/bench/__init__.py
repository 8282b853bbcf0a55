"""The harness behind `make bench`. To add benchmarks, see bench.suites."""
