"""The search for a block length and a delay that meet a target at a given SNR."""
