#!/usr/bin/env bash
# Runs a command against a real one-node Slurm: one_node_slurm.sh FOLDER COMMAND...
# Call it under `unshare --net --mount`, so that the daemons see loopback only and the
# machine's own /etc/slurm and /run stay as they are.
set -euo pipefail
home=$1
shift
ip link set lo up
ip address add 127.0.0.2/8 dev lo # Name resolution fails with 127.0.0.1 alone.

mkdir -p "$home"/{etc,state}
mount --bind "$home/etc" /etc/slurm
mount -t tmpfs tmpfs /run
mkdir -m 755 /run/munge /run/spool # The spool holds sockets, whose paths must be short.
head -c 128 /dev/urandom >/run/munge/key
chmod 400 /run/munge/key
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
StateSaveLocation=$home/state
SlurmdSpoolDir=/run/spool
SlurmctldPidFile=/run/slurmctld.pid
SlurmdPidFile=/run/slurmd.pid
SlurmctldLogFile=$home/slurmctld.log
SlurmdLogFile=$home/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc=$home/completed.txt
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=43200
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES
CONF

stop() {
  for file in /run/slurmd.pid /run/slurmctld.pid /run/munge/pid; do
    [ -s "$file" ] || continue
    pid=$(cat "$file")
    echo "$pid" >>"$home/pids.txt"
    kill "$pid" || continue
    for _ in $(seq 50); do kill -0 "$pid" 2>/dev/null && sleep 0.1 || break; done
  done
}
trap stop EXIT
munged --force --key-file=/run/munge/key --pid-file=/run/munge/pid \
  --log-file="$home/munged.log" --seed-file=/run/munge/seed
slurmctld
slurmd -N localhost
for _ in $(seq 60); do [ "$(sinfo --noheader --format %T)" = idle ] && break || sleep 0.5; done
timeout --kill-after 5 600 "$@"
