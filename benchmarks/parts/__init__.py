"""The parts of docs/benchmarks.md. Each module has a function `measure(setup) -> Blocks`."""
