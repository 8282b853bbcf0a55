"""Seeded, bounded runs of every feature at once. docs/testing.md says how to use it."""
