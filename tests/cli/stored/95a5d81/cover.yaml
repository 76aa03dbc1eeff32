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
seconds: 0.005
stopped: null
warnings: []
dead_end: null
properties:
- index: 0
  name: count_is_never_three
  verdict: holds
  engine: proveprop-star
  worker: sequences
  reason: no failure within diameter 0 of the expanded initial states
  steps_checked: 4
  diameter: 0
  certified: false
  seconds: 0.004
  statistics:
    clause-exclusions: 0
    rounds: 5
    sequence-exclusions: 4
- index: 1
  name: "no"
  verdict: fails
  step: 3
  engine: ic3
  worker: ic3
  steps_checked: 3
  certified: false
  seconds: 0.004
  statistics:
    frames: 3
    lemmas: 11
    sat-queries: 79
- index: 2
  name: last_is_never_three
  verdict: holds
  engine: kind
  worker: kind
  reason: "1-induction"
  steps_checked: 3
  certified: false
  seconds: 0.0
  statistics:
    induction-steps: 1
- index: 3
  name: first_cell_is_not_three
  verdict: fails
  step: 4
  engine: proveprop
  worker: explore
  steps_checked: 4
  certified: false
  seconds: 0.004
  statistics:
    states-explored: 32
witnesses:
  1: |
    1
    b1
    00000000
    101
    100
    001
    000
    .
  3: |
    1
    b3
    00001100
    100
    100
    100
    100
    000
    .
finished: true
