property: 0
jobs: 1
seed: 3
pushing: literal
plugs: cubes
timeout: 100
