"""Making a code: its memory, its labeling and its interleavers."""
