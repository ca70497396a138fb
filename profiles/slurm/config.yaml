# snakemake --profile profiles/slurm      (needs the `slurm` extra)
# Threads, memory and run time come from each rule; see docs/running.md.
executor: slurm
jobs: 100
local-cores: 2
retries: 2              # each attempt gets twice the memory and time of the one before
latency-wait: 60        # shared file systems can be slow to show a new file

# Your cluster may need these:
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
# And this, if it has no accounting database:
# slurm-status-command: squeue
