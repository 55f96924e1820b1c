"""The JSON Schemas of a vector file and of the manifest."""

from dataclasses import replace

from bmst_run.core.errors import ERROR_CODES
from bmst_run.files.json_text import Json
from bmst_run.files.stored.formats import stamp
from bmst_run.protocol.declaration import PRECISIONS
from bmst_run.protocol.operations import OPERATIONS
from bmst_run.protocol.record import OBJECTS, Member, members

_DRAFT = "https://json-schema.org/draft/2020-12/schema"
_TEXT: Json = {"type": "string"}
_COUNT: Json = {"type": "integer", "minimum": 0}
_NUMBER: Json = {"type": "number"}
_SIZE: Json = {"type": "number", "minimum": 0}
_REAL: Json = {"type": "string", "pattern": r"^-?[0-9]+(/[0-9]+|(\.[0-9]+)?(e[+-]?[0-9]+)?)$"}
_FLAG: Json = {"type": "boolean"}
_KINDS = {"": _COUNT, "real+": _SIZE, "flag": _FLAG, "channel": {"enum": ["awgn", "rayleigh"]}}
_KINDS["signed"] = {"type": "integer"}
_CODES = [name for name in OBJECTS if not name.endswith("visit")]


def _lists(entry: Json) -> Json:
    return {"type": "array", "items": entry}


def _object(required: Json, optional: Json | None = None) -> Json:
    members = {"properties": required | (optional or {}), "additionalProperties": False}
    return {"type": "object", "required": list(required)} | members


def _ref(name: str) -> Json:
    return {"$ref": f"#/$defs/{name}"}


def _of_members(stated: list[Member], real: Json = _REAL) -> Json:
    """The schema of an object. `real` is that of a real, which in an output is a string."""
    required = {each.name: _of_member(each, real) for each in stated if not each.optional}
    return _object(required, {each.name: _of_member(each, real) for each in stated})


def _of_member(member: Member, real: Json, level: int = 0) -> Json:
    if level < len(member.shape):
        schema = _lists(_of_member(member, real, level + 1))
    elif member.kind in OBJECTS and member.kind not in _CODES:
        schema = _of_members(members(OBJECTS[member.kind]), real)
    else:
        schema = (_KINDS | {"real": real}).get(member.kind, _ref(member.kind))
    return schema | {"type": [schema["type"], "null"]} if level == member.null_level else schema


def _output(stated: list[Member]) -> Json:
    """The schema of an output. A decoder's may hold decisions alone, and may leave some open."""
    if not any(each.name == "message" and len(each.shape) == 2 for each in stated):
        return _of_members(stated)
    levels = {"message": 2, "iterations": 1, "posteriors": 1}
    whole = [replace(each, null_level=levels.get(each.name, each.null_level)) for each in stated]
    return {"anyOf": [_of_members([x for x in whole if x.name == "message"]), _of_members(whole)]}


def _when(members: Json, demand: Json) -> Json:
    return {"if": {"properties": members}, "then": demand}


def _case() -> Json:
    request = {"op": {"enum": list(OPERATIONS)}, "input": {"type": "object"}}
    tolerance = _object({"relative": _SIZE, "absolute": _SIZE})
    required = request | {
        "id": {"type": "string", "pattern": "^[A-Za-z0-9][A-Za-z0-9_./+-]*$"},
        "equation": _TEXT,
        "hunts": _TEXT,
        "precisions": _lists({"enum": list(PRECISIONS)}) | {"minItems": 1, "uniqueItems": True},
        "rule": {"enum": ["equal", "close", "refused"]},
    }
    optional = {
        "many_to_one": _FLAG,
        "mistake": _TEXT,
        "q": _COUNT,
        "tolerance": _object({}, dict.fromkeys(PRECISIONS, tolerance)),
        "before": _lists(_object(request, {"output": {"type": "object"}})),
        "output": {"type": "object"},
        "error": {"enum": list(ERROR_CODES)},
    }
    rules = {"equal": ["output"], "close": ["output", "tolerance"], "refused": ["error"]}
    demands = [
        _when(
            {"rule": {"const": rule}},
            {
                "required": needs,
                "properties": {
                    x: False for x in ("output", "tolerance", "error") if x not in needs
                },
            },
        )
        for rule, needs in rules.items()
    ]
    demands += [_when({"op": {"const": op}, "error": False}, _ref(op)) for op in OPERATIONS]
    return _object(required, optional) | {"allOf": demands}


def _document(kind: str, title: str, members: Json, optional: Json | None = None) -> Json:
    name, latest = stamp(kind).values()
    head = {"format": {"const": name}, "version": {"enum": list(range(1, latest + 1))}}
    return {"$schema": _DRAFT, "title": title} | _object(head | members, optional)


_DEFINITIONS = {"case": _case()} | {name: _of_members(members(OBJECTS[name])) for name in _CODES}
_DEFINITIONS |= {
    op: {"properties": {"input": _of_members(it.inputs, _NUMBER), "output": _output(it.outputs)}}
    for op, it in OPERATIONS.items()
}
_FILE = _object({"sha256": {"type": "string", "pattern": "^[0-9a-f]{64}$"}}, {"cases": _COUNT})
_FILES = {"suite": _TEXT, "files": {"type": "object", "additionalProperties": _FILE}}

SCHEMAS = {
    "vectors": _document("vectors", "A file of BMST-RUN cases", {"cases": _lists(_ref("case"))})
    | {"$defs": _DEFINITIONS},
    "manifest": _document(
        "manifest", "The manifest of the BMST-RUN vectors", _FILES, {"code": _TEXT}
    ),
}
