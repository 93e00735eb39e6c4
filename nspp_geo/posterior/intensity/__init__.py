"""The intensity over pixels, at points and in polygons."""
