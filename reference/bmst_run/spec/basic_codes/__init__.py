"""Basic codes other than RUN codes: short binary codes, and their decoders."""
