version: 1
tool: proveprop 0.1.0
model:
  path: why.btor2
  format: btor2
  sha256: "02dd6307cd65d248708a8b3935e04f7db2f0d8453bb1a2ce999c153467e90f0a"
  properties: 1
cover: false
depth: null
skip: 0
shard: null
verdict: holds
seconds: 0.006
stopped: null
warnings:
- the constraints allow no trace past step 2, so nothing can fail later
dead_end: 3
conflict:
  step: 3
  constraints:
  - index: 0
    name: always_go
  - index: 2
    name: stays_small
unneeded:
  constraints:
  - index: 0
    name: always_go
  - index: 1
    name: harmless
  - index: 2
    name: stays_small
  registers: []
properties:
- index: 0
  name: overflow
  verdict: holds
  never_enabled: holds
  engine: simplify
  worker: simplify
  reason: simplification leaves no way to fail
  steps_checked: 0
  certified: false
  seconds: 0.0
witnesses: {}
finished: true
