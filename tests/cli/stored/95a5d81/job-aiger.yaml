version: 1
tool: proveprop 0.1.0
model:
  path: engine_0/model.aig
  format: aiger
  sha256: "08d6afbfc99d4d8af7668b9efbb64af81e443b33aeca2d4adc48eb3054cd2627"
  properties: 2
cover: false
depth: null
skip: 0
shard: null
verdict: fails
seconds: 0.004
stopped: null
warnings: []
dead_end: null
properties:
- index: 0
  name: apart
  verdict: fails
  step: 1
  inputs_that_matter:
  - 0
  - 1
  - 2
  - 12
  - 13
  - 17
  - 18
  - 19
  - 20
  - 21
  engine: ic3
  worker: ic3
  steps_checked: 1
  certified: false
  seconds: 0.003
  statistics:
    frames: 1
    lemmas: 1
    sat-queries: 6
- index: 1
  name: never_seven
  verdict: holds
  engine: kind
  worker: kind
  reason: "1-induction"
  steps_checked: 1
  certified: false
  seconds: 0.0
  statistics:
    induction-steps: 1
witnesses:
  0: |
    1
    b0
    0000000000000000000
    011000000000010000101000000
    000000000000000000000000000
    .
finished: true
