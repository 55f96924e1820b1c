"""The code itself, one short function for each equation. No I/O and no global state.

Clarity beats speed here.
"""
