"""Geweke's test: alternate a sweep with a fresh draw of the data, and every unknown must keep its prior."""
