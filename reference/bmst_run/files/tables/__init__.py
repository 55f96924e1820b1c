"""What the arrays in a user's file stand for: points, interleavers, matrices and curves."""
