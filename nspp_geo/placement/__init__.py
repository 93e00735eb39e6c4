"""Where to put bases, so that the most fires lie within their reach."""
