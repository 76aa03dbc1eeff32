version: 1
tool: proveprop 0.1.0
model:
  path: model.aag
  format: aiger
  sha256: ebcf20c91ced7489afec903936b1f5c2c12b53748fba3b693c944a0616c2d1e0
  properties: 4
cover: false
depth: null
skip: 0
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
  engine: kind
  worker: kind
  reason: "1-induction"
  steps_checked: 1
  certified: true
  seconds: 0.0
  statistics:
    induction-steps: 1
- index: 1
  name: "no"
  verdict: fails
  step: 2
  engine: bmc
  worker: bmc
  steps_checked: 2
  certified: false
  seconds: 0.004
  statistics:
    steps-unrolled: 3
- index: 2
  name: last_is_never_three
  verdict: holds
  engine: kind
  worker: kind
  reason: "1-induction"
  steps_checked: 1
  certified: true
  seconds: 0.0
  statistics:
    induction-steps: 1
- index: 3
  name: first_cell_is_not_three
  verdict: fails
  step: 1
  engine: bmc
  worker: bmc
  steps_checked: 1
  certified: false
  seconds: 0.002
  statistics:
    steps-unrolled: 2
witnesses:
  1: |
    1
    b1
    00000000
    110
    110
    010
    .
  3: |
    1
    b3
    00001100
    110
    010
    .
finished: true
