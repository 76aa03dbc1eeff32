version: 1
tool: proveprop 0.1.0
model:
  path: model.aag
  format: aiger
  sha256: c270bacdb071dd7a65b2eef136c40172d28b5ec9a69f3960ae9034b79b61cdef
  properties: 3
cover: false
depth: null
skip: 0
shard: 1/2
verdict: unknown
seconds: 0.205
stopped: timeout
warnings: []
dead_end: null
properties:
- index: 0
  name: left_stays_low
  verdict: holds
  engine: proveprop
  reason: no failure within diameter 0
  steps_checked: 1
  diameter: 0
  certified: true
  resumed: true
  seconds: 0.005
  statistics:
    clauses-pushed: 0
    plugs: 1
- index: 2
  name: not_both
  verdict: unknown
  steps_checked: 6301
  certified: false
witnesses: {}
finished: true
