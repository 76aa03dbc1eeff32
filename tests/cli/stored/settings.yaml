keep-going: true
engine: auto
jobs: 1
seed: 3
timeout: 100
memory: 2G
no-simplify: true
property: [0, never_busy, 2]
report: r.yaml
