"""Makes a class for each model in the library's own list, such as Heston, so that a new one needs no code here.

`python -m freebound._listed_models` prints the stub of this module, for type checkers.
"""
import json
import math
import pathlib
import textwrap
from typing import Any

from ._models import Model
from ._native import core

TYPES = {"number": "Number", "curve": "NumberOrCurve", "dividends": "Sequence[Dividend]"}
FIELDS = dict(sorted(core.listed_models().items()))
DOCS = json.loads((pathlib.Path(core.__file__).parent / "model_docs.json").read_text(encoding="utf-8"))


def docstring_of(name: str) -> str:
    own = DOCS.get(name, {"text": "", "fields": {}})
    lines = [own["text"].replace("WithCurves adds curves and dividends.", "").rstrip(), ""]
    for field, kind, _ in FIELDS[name]:
        text = own["fields"].get(field.rstrip("_").lower()) or DOCS["Equity"]["fields"].get(field.rstrip("_"), "")
        text += " It may be a Curve." if kind == "curve" else ""
        lines.append(textwrap.fill(f"{field}: {text}", 110, subsequent_indent="    "))
    return "\n".join(lines)


def class_of(name: str) -> type[Model]:
    body: dict[str, Any] = {field: default for field, _, default in FIELDS[name]}
    body |= {"__module__": "freebound", "__doc__": docstring_of(name),
             "__annotations__": {field: TYPES[kind] for field, kind, _ in FIELDS[name]}}
    return type(name, (Model,), body)


def stub() -> str:
    lines = ['"""Written by `python -m freebound._listed_models`, from the library\'s list of models."""',
             "from collections.abc import Sequence", "", "from ._models import Dividend, Model, NumberOrCurve",
             "from ._values import Number", "", "__all__ = [", *(f'    "{name}",' for name in FIELDS), "]"]
    for name, fields in FIELDS.items():
        docstring = textwrap.indent(docstring_of(name), "    ").strip()
        lines += ["", f"class {name}(Model):", f'    """{docstring}', '    """']
        for field, kind, default in fields:
            shown = "..." if isinstance(default, float) and math.isnan(default) else repr(default)
            lines.append(f"    {field}: {TYPES[kind]} = {shown}")
    return "\n".join(lines) + "\n"


__all__ = list(FIELDS)
globals().update({name: class_of(name) for name in FIELDS})

if __name__ == "__main__":
    print(stub(), end="")
