"""The `bmst` command: arguments and printing, nothing else."""
