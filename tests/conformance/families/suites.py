"""The cases that are made for a declaration, without the stored ones."""

from bmst_run.conformance.families.suite import shipped_suite, with_answerers
from bmst_run.conformance.run.judge import exclusion


def made_for(declared, tier="extended"):
    cases = shipped_suite([], declared, tier)
    return with_answerers(case for case in cases if not exclusion(case, declared))


def named(cases, name):
    """The one case whose id ends in this name, or did."""
    (case,) = [x for x in cases if any(id.endswith(name) for id in (x.id, *x.former_ids))]
    return case
