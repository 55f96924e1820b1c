"""Choosing cases by operation and by id."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from fnmatch import fnmatchcase

from bmst_run.conformance.case.case import Case
from bmst_run.core.errors import BmstError, short_repr


def operation_names(given: Iterable[str], known: Collection[str]) -> list[str]:
    """The names in options such as `encode,decode`. A name that is not known is refused.

    >>> operation_names(["encode, decode"], known=["decode", "demap", "encode"])
    ['encode', 'decode']
    """
    names = [name.strip() for text in given for name in text.split(",")]
    for name in names:
        if name not in known:
            message = f"{short_repr(name)} is not one of the operations to choose from: "
            raise BmstError("invalid_value", message + ", ".join(known))
    return names


def select(
    cases: Sequence[Case], only: Iterable[str] = (), patterns: Sequence[str] = ()
) -> list[Case]:
    """The cases of these operations whose ids match a pattern. An empty list selects all."""
    ops = operation_names(only, dict.fromkeys(case.op for case in cases))
    chosen = [case for case in cases if not ops or case.op in ops]
    if not patterns:
        return chosen
    names = names_of(chosen)
    wanted = {id for pattern in patterns for id in _some_matching(pattern, names)}
    return [case for case in chosen if case.id in wanted]


def names_of(cases: Iterable[Case]) -> dict[str, list[str]]:
    """For each id, present or former, the ids of the cases that it names."""
    names: dict[str, list[str]] = {}
    for case in cases:
        for name in (case.id, *case.former_ids):
            names.setdefault(name, []).append(case.id)
    return names


def matching(pattern: str, names: Mapping[str, Sequence[str]]) -> list[str]:
    """The ids that a pattern names. `*` stands for any text, slashes included.

    An id with a digest of sizes that no case has, as that of a retired case, is read without it.

    >>> matching("a/*", {"a/b/c": ["a/b/c"], "b/a": ["b/a"]}), matching("old", {"old": ["new"]})
    (['a/b/c'], ['new'])
    """
    if not any(wildcard in pattern for wildcard in "*?["):
        without_digest = re.sub(r"(?<=-as-declared)-[0-9a-f]{6}$", "", pattern)
        return list(names.get(pattern) or names.get(without_digest, ()))
    found = (id for name, ids in names.items() if fnmatchcase(name, pattern) for id in ids)
    return list(dict.fromkeys(found))


def _some_matching(pattern: str, names: Mapping[str, Sequence[str]]) -> list[str]:
    if found := matching(pattern, names):
        return found
    near = difflib.get_close_matches(pattern[:200], names, n=1)
    hint = f": did you mean {near[0]}?" if near else ""
    raise BmstError("invalid_value", f"no case has an id like {short_repr(pattern)}{hint}")
