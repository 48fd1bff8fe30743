# Snakemake reads this profile by itself, since it lies beside the Snakefile.
# A killed build resumes with the same command: the Snakefile takes a lock that dies with its
# process, in place of Snakemake's lock files, which outlive it.
nolock: true
rerun-incomplete: true
# The default scheduler starts a linear-programming solver for every choice of jobs.
scheduler: greedy
