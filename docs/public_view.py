"""Prints a header as its users see it, for Doxygen: public_view.py HEADER

It leaves out the namespace `detail`, and the inline namespace that is named after the processor. Every line stays in
its place, so that a warning points to the right one.
"""

import pathlib
import sys

HIDDEN = {"namespace detail {": "}  // namespace detail",
          "namespace freebound::FREEBOUND_DETAIL {": "}  // namespace freebound::FREEBOUND_DETAIL"}
TRANSPARENT = {"inline namespace FREEBOUND_TARGET {", "}  // namespace FREEBOUND_TARGET"}


def public_view(lines: list[str]) -> list[str]:
    shown: list[str] = []
    hidden_until: str | None = None
    for line in lines:
        hidden_until = hidden_until or HIDDEN.get(line)
        shown.append("" if hidden_until or line in TRANSPARENT else line)
        if line == hidden_until:
            hidden_until = None
    return shown


if __name__ == "__main__":
    print("\n".join(public_view(pathlib.Path(sys.argv[1]).read_text(encoding="utf-8").splitlines())))
