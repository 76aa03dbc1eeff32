#!/usr/bin/env bash
# Checks every property of a model as a Slurm job array, and merges the shards into one verdict.
#
#     slurm-array.sh MODEL SHARDS FOLDER [OPTION OF `proveprop check`]...
#
# FOLDER must be new, and all nodes must see it. It gets each shard's report and log, and
# merged.yaml. A shard that is killed or lost runs again, from the verdicts that it had saved.
# The exit status is that of `proveprop merge`.
#
# PROVEPROP names the program, ATTEMPTS (3) bounds the runs of one shard, and SBATCH_OPTIONS holds
# more options for sbatch, such as "--partition=formal --cpus-per-task=8 --time=8:00:00".
set -euo pipefail

# Runs on a node, as one task of the array.
run_shard() {
  local program=$1 model=$2 shards=$3 folder=$4 shard=$SLURM_ARRAY_TASK_ID
  shift 4
  local report=$folder/shard-$shard.yaml
  if [[ -e $report ]]; then set -- --resume "$report" "$@"; fi
  exec "$program" check "$model" --keep-going --shard "$shard/$shards" --report "$report" \
    --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@" >/dev/null 2>>"$folder/shard-$shard.log"
}

# A shard that gave up at its own --timeout or --memory is not lost: it would only do so again.
is_lost() {
  local report=$folder/shard-$1.yaml
  ! grep -qsx 'finished: true' "$report" || grep -qxE 'stopped: (signal|aborted|error)' "$report"
}

if [[ ${1:-} == --as-task ]]; then
  shift
  run_shard "$@"
fi

if (($# < 3)) || [[ ! $2 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 MODEL SHARDS FOLDER [OPTION OF \`proveprop check\`]..." >&2
  exit 2
fi
model=$1 shards=$2 folder=$3
shift 3
for needed in "${PROVEPROP:-proveprop}" sbatch; do
  command -v "$needed" >/dev/null || { echo "$0: $needed is not on PATH" >&2 && exit 1; }
done
program=$(command -v "${PROVEPROP:-proveprop}")
read -ra sbatch_options <<<"${SBATCH_OPTIONS:-}"
[[ -r $model ]] || { echo "$0: cannot read $model" >&2 && exit 1; }
# Reports of an earlier job must never be taken for this one's.
mkdir -- "$folder"

for ((attempt = 1; attempt <= ${ATTEMPTS:-3}; attempt++)); do
  lost=
  for ((shard = 1; shard <= shards; shard++)); do
    if is_lost "$shard"; then lost+=${lost:+,}$shard; fi
  done
  [[ -n $lost ]] || break
  echo "attempt $attempt: shards $lost" >&2
  # The status of sbatch is the worst of the tasks', and theirs are verdicts. The reports decide.
  sbatch --wait --job-name=proveprop --array="$lost" --output="$folder/slurm-%A-%a.log" \
    "${sbatch_options[@]}" "$0" --as-task "$program" "$model" "$shards" "$folder" "$@" >&2 || true
done

exec "$program" merge "$folder"/shard-*.yaml --report "$folder/merged.yaml"
