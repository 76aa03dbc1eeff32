# Every setting of `check` but those of partial.yaml, which do not all go with these.
engine: ic3
property: [0, "no", last_is_never_three, 3]
keep-going: true
certify: true
resume: aiger.yaml
witness: out.aiw
vcd: "out{}.vcd"
certificate: out.aig
proof: out.txt
report: out.json
events: out.jsonl
jobs: 1
seed: 3
no-simplify: true
timeout: 100
memory: 2G
max-width: 64
max-gates: 100000
max-bytes: 1M
verbose: true
