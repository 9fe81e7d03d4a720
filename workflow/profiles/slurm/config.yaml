# Needs the slurm extra. Add your site's settings under default-resources.
executor: slurm
jobs: 200
retries: 2 # each with twice the memory and time
latency-wait: 60
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
