"""The three-Poisson readout model: estimators, priors, Fisher information, bias and risk."""
