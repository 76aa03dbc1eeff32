version: 1
tool: proveprop 0.1.0
model:
  path: model.btor2
  format: btor2
  sha256: c7348b9ab38ee8f4de80da73fc496cfec40b006ddc33a1b28793f152f09951e5
  properties: 4
cover: false
depth: null
skip: 0
shard: null
verdict: fails
seconds: 1.008
stopped: timeout
warnings: []
dead_end: null
properties:
- index: 0
  name: count_is_never_three
  verdict: unknown
  steps_checked: 0
  certified: false
- index: 1
  name: "no"
  verdict: fails
  step: 2
  engine: sim
  worker: fuzz
  steps_checked: 0
  certified: false
  seconds: 0.0
  statistics:
    steps-simulated: 768
- index: 2
  name: last_is_never_three
  verdict: unknown
  steps_checked: 0
  certified: false
- index: 3
  name: first_cell_is_not_three
  verdict: fails
  step: 1
  engine: sim
  worker: sim
  steps_checked: 0
  certified: false
  seconds: 0.0
  statistics:
    steps-simulated: 64
witnesses:
  1: |
    sat
    b1
    #0
    2 [*] 00 cells#0
    @0
    0 1 step@0
    1 00 data@0
    @1
    0 1 step@1
    1 00 data@1
    @2
    0 1 step@2
    1 00 data@2
    .
  3: |
    sat
    b3
    #0
    2 [*] 00 cells#0
    2 [0] 11 cells#0
    @0
    0 1 step@0
    1 10 data@0
    @1
    0 1 step@1
    1 10 data@1
    .
finished: true
