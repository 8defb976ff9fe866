#!/usr/bin/env bash
# Submits a sweep to Slurm: a job array of shards, then a job that gathers them.
# Usage: scripts/slurm-sweep.sh CONFIG OUT SHARDS [SBATCH_OPTION...]
# The options, such as --partition or --cpus-per-task, go to both jobs. KSPINE names the binary.
# OUT must be on a file system that all the nodes share.
set -euo pipefail
if [ $# -lt 3 ] || ! [[ $3 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 CONFIG OUT SHARDS [SBATCH_OPTION...]" >&2
  exit 2
fi
config=$1 out=$2 shards=$3
shift 3
kspine=$(command -v "${KSPINE:-kspine}") || { echo "error: kspine is not on the path; set KSPINE" >&2; exit 1; }

# A mistake in the config should show now, not in every job's log.
"$kspine" sweep "$config" --check
mkdir -p "$out/logs"
# sbatch expands % in the whole path of a log, and stops doing so if that has a backslash in it.
logs=$(CDPATH='' cd -- "$out/logs" && pwd)
case $logs in *\\*)
  echo "error: Slurm cannot name logs in a path with a backslash: $logs" >&2
  exit 1
  ;;
esac
logs=${logs//\%/%%}

# Paths travel as arguments, so that no name is ever read as shell code.
submit() {
  sbatch --parsable "$@" /dev/stdin "$kspine" "$config" "$out" "$shards" <<'JOB' | cut -d';' -f1
#!/bin/sh
exec "$1" sweep "$2" --out "$3" --threads "${SLURM_CPUS_ON_NODE:-1}" \
  ${SLURM_ARRAY_TASK_ID:+--shard "$SLURM_ARRAY_TASK_ID/$4"}
JOB
}
array=$(submit --job-name=kspine-shard --output="$logs/shard-%a.log" --array="1-$shards" "$@")
# It runs even if a shard fails: it does what is missing, and reports what still fails.
gather=$(submit --job-name=kspine-gather --output="$logs/gather.log" --dependency="afterany:$array" "$@")
echo "Submitted the shards as job $array, and the gathering as job $gather." >&2
echo "$gather"
