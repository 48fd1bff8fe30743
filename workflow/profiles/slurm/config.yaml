# snakemake --profile workflow/profiles/slurm
# Threads, memory, run time and group stand on each rule, in workflow/rules/common.smk.
# Add your site's names with --default-resources slurm_account=NAME slurm_partition=NAME.
executor: slurm
jobs: 100
# The most cores that one group of short jobs asks for.
cores: 2
latency-wait: 60
# squeue works without Slurm's accounting database.
slurm-status-command: squeue
# This many short jobs share one submission.
group-components:
  - short=20
  - wlsf=20
  - posterior=20
  - smc_paper=6
  - repeat_filter=4
  - outputs=20
