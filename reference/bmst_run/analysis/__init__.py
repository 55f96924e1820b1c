"""What can be computed about a code without running it."""
