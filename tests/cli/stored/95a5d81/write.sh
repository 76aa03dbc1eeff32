#!/usr/bin/env bash
# How the release wrote the files of this folder, given its binary and SymbiYosys. They must never be written again.
# The models in BTOR2, the design and the four files of settings are its inputs.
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

"$proveprop" export live.btor2 live.aag --live
check live.btor2 -k --report lasso.yaml --witness lasso.wit
check live.aag -k --report lasso.json --witness lasso.aiw
check live.aag -p 0 --certificate rank.aag
check why.btor2 --never-enabled --unneeded --report explained.yaml
check model.btor2 -k --still-inputs --report still.json

for form in aiger btor; do
  job=$(mktemp -d)
  printf '%s\n' '[options]' 'mode prove' '[engines]' "proveprop --$form -k -j 1 --report job.yaml" \
    '[script]' 'read -formal design.sv' 'prep -top top' '[files]' design.sv |
    "$proveprop" sby -f -d "$job" >/dev/null
  cp "$job/job.yaml" job-$form.yaml
  cp "$job/model/design_prep.il" design_prep.il
done
