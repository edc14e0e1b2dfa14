"""Benchmarks. `scripts/benchmark.sh` runs them, and docs/speed.md holds their figures."""
