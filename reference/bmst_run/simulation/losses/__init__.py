"""The prediction of lost frames, and of the long-run SER."""
