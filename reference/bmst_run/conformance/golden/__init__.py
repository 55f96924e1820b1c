"""The golden vectors: the families of cases, and their generation."""
