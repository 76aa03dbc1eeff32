"""The `proveprop` engine of SymbiYosys.

`loader` and `hooks` add the engine to a running SymbiYosys. For each engine line, `engine` runs
`proveprop check` on a model from `models`, and `ledger` turns its verdicts into SymbiYosys's
statuses. `replay` turns each witness into a waveform and the other trace files.
"""
