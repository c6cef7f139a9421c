# Account and partition belong to the site: add them with
#   --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 50
# What one cluster job may use. Grouped small jobs take turns on these cores.
cores: 2
local-cores: 1
# Memory and time double with each attempt.
retries: 2
rerun-incomplete: true
keep-going: true
latency-wait: 60
slurm-jobname-prefix: tbprev
slurm-init-seconds-before-status-checks: 10
