"""From those arrays to what they stand for: points, interleavers, matrices and curves."""
