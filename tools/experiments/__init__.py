"""Benchmarks of one mechanism each, with it on and off in the same run."""
