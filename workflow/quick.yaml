# Every rule, with small samples: snakemake --cores all --configfile workflow/quick.yaml
quick: true
experiment: {batches: 3}
posterior: {particles: 1000, moves: 6}
smc_paper: {particles: 2000, batch_particles: 1000}
