#!/usr/bin/env bash
# Starts a private Slurm cluster on loopback, submits a sweep to it, and compares the results with those
# of a plain sweep. Runs as root.
set -euo pipefail
scripts=$(cd "$(dirname "$0")/../scripts" && pwd)
work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
finish() {
  local status=$?
  [ "$status" = 0 ] || tail -n 20 ./*.log ./*/logs/*.log || true
  jobs -p | xargs -r kill
  wait || true
  rm -rf "$work"
}
trap finish EXIT
within_two_minutes() {
  for _ in $(seq 240); do
    "$@" && return
    sleep 0.5
  done
  return 1
}

read -r controller node < <(python3 -c '
import socket
sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(s.getsockname()[1] for s in sockets))')
export SLURM_CONF=$work/slurm.conf PATH=$PATH:/usr/sbin
mkdir state spool
cat >"$SLURM_CONF" <<CONF
ClusterName=kspine
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$controller
SlurmdPort=$node
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=localhost Default=YES State=UP
CONF
(umask 077 && head -c 128 /dev/urandom >munge.key)
munged --foreground --key-file="$work/munge.key" --socket="$work/munge.socket" \
  --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" >munge.log 2>&1 &
within_two_minutes test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
slurmd -D -N localhost >slurmd.log 2>&1 &
is_idle() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }
within_two_minutes is_idle

cat >"my study.toml" <<'CONFIG'
samples = 500
distances = "0-20"

[[dataset]]
name = "road"
generate = { kind = "road", vertices = 5000 }

[[dataset]]
name = "random"
generate = { kind = "random", vertices = 3000 }
CONFIG
"$scripts/slurm-sweep.sh" "my study.toml" "100%j on slurm" 3
is_done() { [ -z "$(squeue --noheader)" ]; }
within_two_minutes is_done
"$KSPINE" sweep "my study.toml" --out plain --quiet >/dev/null
cmp plain/results.csv "100%j on slurm/results.csv"
[ "$(grep -c ': 0 distances to run' "100%j on slurm/logs/gather.log")" = 2 ]
echo "Slurm: three shards and a gathering job gave the results of a plain sweep."
