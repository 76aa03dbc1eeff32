#!/usr/bin/env bash
# Checks every property of a model as a Slurm job array, and merges the shards into one verdict.
#
#     slurm-array.sh MODEL SHARDS FOLDER [OPTION OF `proveprop check`]...
#
# FOLDER must be new, and all nodes must see it. It gets each shard's report and log, and
# merged.yaml. A shard that is killed or lost runs again, from the verdicts that it had saved.
# After `scancel` nothing more is submitted. The exit status is that of `proveprop merge`, or 1 if
# sbatch refuses the job.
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
    --jobs "${SLURM_CPUS_ON_NODE:-1}" "$@" >/dev/null 2>>"$folder/shard-$shard.log"
}

# A shard that gave up at its own --timeout or --memory is not lost: it would only do so again.
is_lost() {
  local report=$folder/shard-$1.yaml
  ! grep -qsx 'finished: true' "$report" || grep -qxE 'stopped: (signal|aborted|error)' "$report"
}

# Submits these shards and waits for them. Sets `job`, which stays empty if sbatch refuses.
run_array() {
  local tasks=$1 logs job_id cluster
  shift
  # Slurm reads % and \ in the whole path of a log, the working folder included.
  logs=$(realpath -- "$folder")
  if [[ $logs == *\\* ]]; then
    # With a backslash in it, no % has a meaning, so the tasks share one log.
    logs=${logs//\\/\\\\}/slurm.log
  else
    logs=${logs//%/%%}/slurm-%A-%a.log
  fi
  job=
  # The status of sbatch is the worst of the tasks', and theirs are verdicts. The reports decide.
  while IFS=';' read -r job_id cluster; do
    [[ $job_id =~ ^[0-9]+$ ]] || continue
    job=$job_id job_cluster=$cluster
    echo "submitted job $job" >&2
  done < <(sbatch --parsable --wait --job-name=proveprop --array="$tasks" --output="$logs" \
    --open-mode=append "${sbatch_options[@]}" \
    "$0" --as-task "$program" "$model" "$shards" "$folder" "$@")
}

was_cancelled() {
  squeue --jobs="$job" ${job_cluster:+"--clusters=$job_cluster"} --states=all --format=%T |
    grep -x CANCELLED >/dev/null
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
  run_array "$lost" "$@"
  if [[ -z $job ]]; then
    # While it is empty, the folder must not stand in the way of another try.
    rmdir -- "$folder" 2>/dev/null || true
    echo "$0: sbatch refused the job" >&2
    exit 1
  fi
  if was_cancelled; then
    echo "job $job was cancelled, so no shard runs again" >&2
    break
  fi
done

exec "$program" merge "$folder"/shard-*.yaml --report "$folder/merged.yaml"
