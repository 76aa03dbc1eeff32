version: 1
tool: proveprop 0.1.0
model:
  path: model.aag
  format: aiger
  sha256: ebcf20c91ced7489afec903936b1f5c2c12b53748fba3b693c944a0616c2d1e0
  properties: 4
cover: true
depth: null
skip: 3
shard: null
verdict: fails
seconds: 0.043
stopped: null
warnings: []
dead_end: null
properties:
- index: 0
  name: count_is_never_three
  verdict: holds
  engine: simplify
  reason: simplification leaves no way to fail
  steps_checked: 3
  certified: false
  seconds: 0.032
- index: 1
  name: no
  verdict: fails
  step: 3
  engine: ic3
  steps_checked: 3
  certified: false
  seconds: 0.028
  statistics:
    frames: 3
    lemmas: 12
    sat-queries: 92
- index: 2
  name: last_is_never_three
  verdict: holds
  engine: kind
  reason: 1-induction
  steps_checked: 3
  certified: false
  seconds: 0.012
  statistics:
    induction-steps: 1
- index: 3
  name: first_cell_is_not_three
  verdict: fails
  step: 4
  engine: ic3
  steps_checked: 3
  certified: false
  seconds: 0.036
  statistics:
    frames: 3
    lemmas: 11
    sat-queries: 77
witnesses:
  1: |
    1
    b1
    00000000
    101
    101
    001
    000
    .
  3: |
    1
    b3
    00001100
    101
    101
    101
    101
    000
    .
finished: true
