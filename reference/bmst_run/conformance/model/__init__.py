"""A second implementation, `FloatModel`, written the way a port to C would be.

It shares no code with the reference, and trusts its input. It has two uses:

- Its *honest* variants, or *ports*, are right implementations that differ only by rounding. A case
  is *fair* to a precision if rounding cannot make it fail, which `fairness.py` tests with them.
- Each *mistake* is a subclass with one step wrong, which some case must fail.
"""

from bmst_run.conformance.model.operations import FloatModel

__all__ = ["FloatModel"]
