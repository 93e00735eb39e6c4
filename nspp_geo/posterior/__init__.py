"""What follows from the draws: surfaces, totals, checks and their storage."""
