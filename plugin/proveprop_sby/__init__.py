"""The `proveprop` engine of SymbiYosys.

`loader` and `hooks` add the engine to a running SymbiYosys. For each engine line, `model` has the
binary make a model of the design, and `census` accounts for the design's statements in it. `engine`
runs `proveprop check` on it, `ledger` turns the verdicts into SymbiYosys's statuses, and `replay`
has each witness turned into a waveform and the other trace files.
"""
