"""Daily weather, from tables of stations and from NetCDF grids."""
