#!/usr/bin/env bash
# How release 0.1.0 wrote the files of this folder, given its binary. They must never be written again.
# The model in BTOR2 and the three files of settings are its inputs.
proveprop=$1
check() { "$proveprop" check "$@" --jobs 1 --quiet >/dev/null; }

"$proveprop" export model.btor2 model.aag
check model.aag -k --certify --report aiger.yaml --witness witnesses.aiw
check model.btor2 -k --report btor2.json --witness witnesses.wit
check model.aag -k -e bmc --no-simplify --depth 2 --report bounded.json
check model.aag --cover --skip 3 --report cover.yaml
check model.btor2 -k -e sim --no-simplify --timeout 1 --report timeout.yaml
timeout -s KILL 3 "$proveprop" check model.aag -k -e sim --no-simplify --report killed.json &>/dev/null
check model.btor2 -k --shard 1/2 --report shard-1.json
check model.btor2 -k --shard 2/2 --report shard-2.yaml
"$proveprop" merge shard-1.json shard-2.yaml --report merged.yaml >/dev/null
check model.aag -p 0 -p 2 -e ic3 --certificate ic3.aig
for engine in kind proveprop proveprop-star; do
  check model.aag -p 0 -p 2 -e $engine --no-simplify --certificate $engine.aag
done
check model.btor2 -p 0 -p 2 --certificate btor2.aag
