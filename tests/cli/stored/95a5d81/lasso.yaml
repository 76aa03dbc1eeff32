version: 1
tool: proveprop 0.1.0
model:
  path: live.btor2
  format: btor2
  sha256: "59a066c8d380ed58f97274c3850a93430adf39d81a08459141d5017ee6584d5d"
  properties: 2
cover: false
live: true
depth: null
skip: 0
shard: null
verdict: fails
seconds: 0.001
stopped: null
warnings: []
dead_end: null
properties:
- index: 0
  name: never
  verdict: holds
  engine: simplify
  worker: simplify
  reason: simplification leaves no way to fail
  steps_checked: 0
  certified: false
  seconds: 0.0
- index: 1
  name: often
  verdict: fails
  step: 1
  loop_start: 0
  engine: bmc
  worker: bmc-loops
  steps_checked: 0
  certified: false
  seconds: 0.001
  statistics:
    steps-unrolled: 2
witnesses:
  1: |
    sat
    j1
    #0
    @0
    0 1 go@0
    @1
    0 1 go@1
    .
finished: true
