#!/usr/bin/env bash
# Runs one study as a Slurm job array, a shard to a task, and merges the shards into OUT.
#
#   slurm-study.sh SHARDS OUT COMMAND [ARGUMENT...]
#   slurm-study.sh 8 results/duck tournament duck-noisy --entrants all
#
# Start it on the login node, not through sbatch, in a folder that the compute nodes share. Set TRUEBID to the
# binary's path unless it is on PATH. Edit the lines below for your cluster, or set SBATCH_PARTITION and the like.
#
#SBATCH --time=04:00:00
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
#SBATCH --open-mode=append
set -euo pipefail

# A task goes back in the queue this long before its time limit, and at most this often.
warning_seconds=90
most_requeues=20

submit() {
  if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "usage: $0 SHARDS OUT COMMAND [ARGUMENT...]" >&2
    exit 2
  fi
  local shards=$1 out=${2%/} truebid array merge
  if ! truebid=$(command -v "${TRUEBID:-truebid}"); then
    echo "cannot find ${TRUEBID:-truebid}. Set TRUEBID to the binary's path" >&2
    exit 2
  fi
  mkdir -p "$out.shards"
  array=$(sbatch --parsable --job-name=truebid-shard --array="1-$shards" --output="$out.shards/%a.log" \
    --requeue --signal="B:USR1@$warning_seconds" "$0" --as-shard "$truebid" "$shards" "$out" "${@:3}")
  merge=$(sbatch --parsable --job-name=truebid-merge --output="$out.shards/merge.log" \
    --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes "$0" --as-merge "$truebid" "$shards" "$out")
  echo "Job array $array plays the shards, and job $merge merges them into $out. Logs are in $out.shards."
}

requeue() {
  if ((${SLURM_RESTART_COUNT:-0} < most_requeues)); then
    echo "The time limit is near, so this task goes back in the queue."
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
  else
    echo "Not finished after $most_requeues requeues. Submit the study again, with a longer time limit."
  fi
}

play_shard() {
  local truebid=$1 shards=$2 out=$3 index=$SLURM_ARRAY_TASK_ID status=0 warned=false
  trap 'warned=true; requeue' USR1
  # --resume starts a new shard, continues a stopped one and only checks a finished one.
  # It runs in the background because bash holds a trap until a foreground command ends.
  "$truebid" "${@:4}" --shard "$index/$shards" --out "$out.shards/$index" --resume \
    --threads "${SLURM_CPUS_PER_TASK:-1}" &
  wait $! || status=$?
  # The warning cuts the first wait short.
  if $warned; then wait $!; else return "$status"; fi
}

merge_shards() {
  local truebid=$1 shards=$2 out=$3 folders=() index
  for ((index = 1; index <= shards; index++)); do folders+=("$out.shards/$index"); done
  "$truebid" merge "${folders[@]}" --out "$out"
}

case ${1:-} in
  --as-shard) play_shard "${@:2}" ;;
  --as-merge) merge_shards "${@:2}" ;;
  *) submit "$@" ;;
esac
