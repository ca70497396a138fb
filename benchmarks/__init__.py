"""Scripts that print the speed figures in docs/benchmarks.md. Run them on an idle machine."""
