"""The golden vectors: the families of cases, and their generation.

To add a case, add a `Draft` to a family here, or a situation to `conformance/fixed/`. Raise
`SUITE_VERSION`, run `bmst vectors generate`, and add the id to
`tests/conformance/golden/released-ids.txt`. If the input that the id seeds is unfair, give it
another in `redraws.py`.

The files do not depend on the platform, since answers come from rationals, mpmath and `decimal`.
"""
