"""A strategy for fuzzing readers of JSON: a good document with one part replaced or removed."""

from hypothesis import strategies as st

JUNK = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-2, 5)
    | st.sampled_from([10**12, -(10**30), 1e300, 1e-300, "1/0", "nan", "1/3", "\ud800"])
    | st.floats()
    | st.text(max_size=2),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=1), inner, max_size=2)
    ),
    max_leaves=5,
)


@st.composite
def damaged(draw, value):
    if not isinstance(value, dict | list) or not value:
        return draw(JUNK)
    copy = value.copy()
    key = draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
    action = draw(st.sampled_from(["descend", "descend", "replace", "remove"]))
    if action == "remove":
        del copy[key]
    else:
        copy[key] = draw(damaged(value[key]) if action == "descend" else JUNK)
    return copy
