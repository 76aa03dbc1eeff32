version: 1
tool: proveprop 0.1.0
model:
  path: engine_0/model.btor
  format: btor2
  sha256: "3cca4eab9880b98e3aa13e8b92bbfc669b1bbf9747f4fe752732f724636f0b61"
  properties: 2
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
  name: apart
  verdict: fails
  step: 1
  inputs_that_matter:
  - 0
  - 1
  - 2
  - 3
  engine: ic3
  worker: ic3
  steps_checked: 1
  certified: false
  seconds: 0.004
  statistics:
    frames: 1
    lemmas: 0
    sat-queries: 3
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
    sat
    b0
    #0
    1 [*] 000 words#0
    1 [00] 110 words#0
    2 000 free#0
    @0
    0 10 at@0
    1 0 clk@0
    2 1 write@0
    3 010 data@0
    4 00 _witness_.anyseq_auto_setundef_cc_550_execute_56@0
    5 000 _witness_.anyseq_auto_setundef_cc_550_execute_54@0
    @1
    0 00 at@1
    1 0 clk@1
    2 0 write@1
    3 000 data@1
    4 00 _witness_.anyseq_auto_setundef_cc_550_execute_56@1
    5 000 _witness_.anyseq_auto_setundef_cc_550_execute_54@1
    .
finished: true
