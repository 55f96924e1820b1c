"""Running frames: workers, their order, and the checkpoint."""
