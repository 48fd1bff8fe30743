"""Section VIII: three analyses of the Rabi and Ramsey counts."""

DATASETS = ("dataset", ["all", *(f"batch{k}" for k in range(config["experiment"]["batches"]))])
METHODS = ["wlsf", "smc_paper", "posterior"]

stage("counts", config=["experiment"], late=origin.arguments, minutes=30)
stage("normalised", needs=["counts"])

for method in METHODS:
    stage(method, config=["prior", method], needs=["counts"], seeded=True, over=DATASETS)

table("qhl_fits", needs=METHODS)
