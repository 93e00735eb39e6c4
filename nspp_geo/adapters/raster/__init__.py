"""Raster data: covariates, factors and exposure, on one grid."""
