"""The cluster layer over the lattice engine: who belongs with whom, and the laws of sizes and kinds."""
