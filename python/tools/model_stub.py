"""Prints freebound/_listed_models.pyi, from the list of models in the installed package."""
import importlib
import math
import textwrap

listed = importlib.import_module("freebound._listed_models")


def stub() -> str:
    lines = ['"""Written by python/tools/model_stub.py, from the library\'s list of models."""',
             "from collections.abc import Sequence", "", "from ._models import Dividend, Model, NumberOrCurve",
             "from ._values import Number", "", "__all__ = [", *(f'    "{name}",' for name in listed.FIELDS), "]"]
    for name, fields in listed.FIELDS.items():
        docstring = textwrap.indent(listed.docstring_of(name), "    ").strip()
        lines += ["", f"class {name}(Model):", f'    """{docstring}', '    """']
        for field, kind, default in fields:
            shown = "..." if isinstance(default, float) and math.isnan(default) else repr(default)
            lines.append(f"    {field}: {listed.TYPES[kind]} = {shown}")
    return "\n".join(lines) + "\n"


print(stub(), end="")
