# Needs the cluster extra. Replace the three commands by your scheduler's; these are Slurm's.
# The first must print the job's id. {resources.runtime} is in minutes.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  sbatch --parsable --output=/dev/null --cpus-per-task={threads}
  --mem={resources.mem_mb} --time={resources.runtime}
# Given a job's id, prints running, success or failed. Without it, a killed job is never noticed.
cluster-generic-status-cmd: >-
  sh -c 'case $(squeue --noheader --states=all --format=%T --jobs="${0%%;*}") in
  COMPLETED) echo success;;
  PENDING|CONFIGURING|RUNNING|COMPLETING|SUSPENDED) echo running;;
  *) echo failed;; esac'
cluster-generic-cancel-cmd: scancel
jobs: 200
retries: 2 # each with twice the memory and time
latency-wait: 60
