# snakemake --profile profiles/slurm
# The rules declare their own threads, memory and run time. Add what your cluster asks for:
#   default-resources:
#     slurm_account: my_account
#     slurm_partition: my_partition
executor: slurm
jobs: 100
local-cores: 2
latency-wait: 60 # shared disks can be slow to show a worker's files
slurm-requeue: true # Slurm may start a preempted job again
retries: 2 # a job that is killed, or preempted and not requeued, runs again alone
