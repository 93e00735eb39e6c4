"""Whether a fit can be trusted: its chains, its residuals and its clustering."""
