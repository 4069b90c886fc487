"""Turns the C++ blocks of the manual into test cases: extract_code.py OUT.cpp PAGE.md...

The blocks of a page run in order in one function, so later ones may use the names of earlier ones. A block that starts
with `struct` is a definition, and goes before that function; one that opens a namespace goes before them all.
A line such as `std::cout << price.value;  // 6.6607` becomes a check of that number, to one unit in its last place.
"""
import pathlib
import re
import sys

OPENS_NAMESPACE = re.compile(r"namespace [\w:]+ \{")
QUOTED_NUMBER = re.compile(r"std::cout << (.*); +// (-?\d+\.(\d+))")


def check_of(quoted: re.Match[str]) -> str:
    expression, number, decimals = quoted.groups()
    return f"CHECK_NEAR(({expression}), {number}, 1e-{len(decimals)});  //"


def test_case(page: pathlib.Path) -> str:
    blocks = re.findall(r"^```cpp\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    if not blocks:
        return ""
    name = "manual_" + re.sub(r"\W", "_", page.stem.lower())
    definitions = "".join(block for block in blocks if block.startswith("struct"))
    namespaces = "".join(block for block in blocks if OPENS_NAMESPACE.match(block))
    statements = "".join(block for block in blocks if not (block.startswith("struct") or OPENS_NAMESPACE.match(block)))
    statements = re.sub(r"^#include.*\n", "", statements, flags=re.MULTILINE)
    statements = QUOTED_NUMBER.sub(check_of, statements)
    if "std::cout" in statements:
        sys.exit(f"{page} prints a number without quoting it")
    return (
        f"{namespaces}namespace {name} {{\n{definitions}void run() {{\n{statements}}}\n"
        f'TEST_CASE("the code in {page.name} gives its numbers", "[manual]") {{ CHECK_NOTHROW(run()); }}\n}}\n'
    )


def main() -> None:
    cases = "".join(test_case(pathlib.Path(page)) for page in sys.argv[2:])
    head = (
        '#include <freebound/risk.hpp>\n#include <freebound/runtime.hpp>\n'
        '#include <sstream>\n#include <vector>\n\n#include "support/support.hpp"\n\n'
        '#pragma GCC diagnostic ignored "-Wunused-variable"\n// NOLINTBEGIN\n'
    )
    pathlib.Path(sys.argv[1]).write_text(head + cases + "// NOLINTEND\n", encoding="utf-8")


if __name__ == "__main__":
    main()
