"""Whether the window decoder converges: by EXIT analysis, and without noise."""
