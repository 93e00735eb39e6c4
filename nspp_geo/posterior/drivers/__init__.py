"""What the covariates and the exposure do to the intensity."""
