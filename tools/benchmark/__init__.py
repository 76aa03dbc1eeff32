"""Benchmarks of proveprop beside other model checkers. They need only Python's own library."""
