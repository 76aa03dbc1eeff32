#!/usr/bin/env bash
# Checks every property of a model as a Slurm job array, and merges the shards into one verdict.
#
#     slurm-array.sh MODEL SHARDS FOLDER [OPTION OF `proveprop check`]...
#
# Or runs each task of some SymbiYosys jobs as one task of an array, and ends with their overview.
#
#     slurm-array.sh JOB.sby... FOLDER
#
# A job runs in the folder of its file. FOLDER gets the work folders and summary.html, and the exit
# status is that of `proveprop summary`. The rest of this holds for both.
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

# Sets `file`, `task` and `work` for this task of the suite. Each has three fields in the list.
look_up() {
  local fields
  mapfile -d '' -s $((3 * ($1 - 1))) -n 3 fields <"$folder/tasks"
  file=${fields[0]} task=${fields[1]} work=$folder/${fields[2]}
}

run_task() {
  local program=$1 folder=$4
  look_up "$SLURM_ARRAY_TASK_ID"
  cd -- "$(dirname -- "$file")"
  exec "$program" sby -f -j "${SLURM_CPUS_ON_NODE:-1}" -d "$work" "$file" ${task:+"$task"}
}

# Writes the list of the tasks of these jobs, and sets `shards` to their number.
list_tasks() {
  local file tasks task name
  shards=0
  for file; do
    file=$(realpath -- "$file")
    tasks=$(cd -- "$(dirname -- "$file")" && "$program" sby --dumptasks "$file")
    while read -r task; do
      name=$((++shards))-$(basename -- "$file" .sby)${task:+_$task}
      printf '%s\0' "$file" "$task" "$name" >>"$folder/tasks"
      # A task that never starts is then in the overview, as unfinished.
      mkdir -- "$folder/$name" && : >"$folder/$name/config.sby"
    done <<<"$tasks"
  done
}

# A shard that gave up at its own --timeout or --memory is not lost: it would only do so again.
is_lost() {
  if [[ $runner == run_task ]]; then
    look_up "$1"
    [[ ! -e $work/status && ! -e $work/ERROR ]]
    return
  fi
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
    "$0" --as-task "$runner" "$program" "$model" "$shards" "$folder" "$@")
}

was_cancelled() {
  squeue --jobs="$job" ${job_cluster:+"--clusters=$job_cluster"} --states=all --format=%T |
    grep -x CANCELLED >/dev/null
}

if [[ ${1:-} == --as-task ]]; then
  "${@:2}"
fi

if (($# >= 2)) && [[ $1 == *.sby && ${!#} != *.sby ]]; then
  runner=run_task inputs=("${@:1:$#-1}") model=- folder=$(realpath -m -- "${!#}")
  set --
elif (($# >= 3)) && [[ $2 =~ ^[1-9][0-9]*$ ]]; then
  runner=run_shard inputs=("$1") model=$1 shards=$2 folder=$3
  shift 3
else
  echo "usage: $0 MODEL SHARDS FOLDER [OPTION OF \`proveprop check\`]..." >&2
  echo "       $0 JOB.sby... FOLDER" >&2
  exit 2
fi
for needed in "${PROVEPROP:-proveprop}" sbatch; do
  command -v "$needed" >/dev/null || { echo "$0: $needed is not on PATH" >&2 && exit 1; }
done
program=$(realpath -s -- "$(command -v "${PROVEPROP:-proveprop}")")
read -ra sbatch_options <<<"${SBATCH_OPTIONS:-}"
for input in "${inputs[@]}"; do
  [[ -r $input ]] || { echo "$0: cannot read $input" >&2 && exit 1; }
done
# Reports of an earlier job must never be taken for this one's.
mkdir -- "$folder"
if [[ $runner == run_task ]]; then list_tasks "${inputs[@]}"; fi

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
    if [[ $runner == run_task ]] && ((attempt == 1)); then rm -r -- "$folder"; fi
    rmdir -- "$folder" 2>/dev/null || true
    echo "$0: sbatch refused the job" >&2
    exit 1
  fi
  if was_cancelled; then
    echo "job $job was cancelled, so no shard runs again" >&2
    break
  fi
done

if [[ $runner == run_task ]]; then
  cd -- "$folder"
  "$program" summary -o summary.html -- */ || true
  exec "$program" summary -- */
fi
exec "$program" merge "$folder"/shard-*.yaml --report "$folder/merged.yaml"
