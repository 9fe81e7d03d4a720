# Needs the slurm extra. Add your site's settings under default-resources.
executor: slurm
jobs: 200
retries: 2 # each with twice the memory and time
latency-wait: 60
# The plugin asks sacct how jobs are doing. Where accounting is off, `lsmcore study` has it ask
# squeue; with plain `snakemake`, uncomment this:
# slurm-status-command: squeue
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
