"""Enclosures in which every error is bounded. docs/proof.md outlines the argument.

Whatever chooses a step, a node or a precision here is a heuristic. A poor choice widens an
interval, and cannot make it wrong. No computation is rounded to a machine float.
"""
