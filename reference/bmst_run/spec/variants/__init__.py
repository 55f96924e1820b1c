"""Schemes that the paper only names or compares with: BMST-BICM and two-phase decoding."""
