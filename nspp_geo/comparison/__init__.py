"""What differs between two fits of one window."""
