"""Checks that each header includes only from its own folder and the floors below (docs/architecture.md)."""
import pathlib
import re
import sys

FLOORS = {"platform": -1, "core": 0, "numerics": 0, "contracts": 1, "models": 1, "formulas": 2, "trees": 2, "grid": 2,
          "front": 3, "grid_nd": 3, "pricing": 4, "": 4}
SIDEWAYS = {("trees", "formulas"), ("grid", "formulas"), ("", "pricing")}
ROOT = pathlib.Path(__file__).resolve().parent.parent / "include" / "freebound"


def folder_of(header: str) -> str:
    return header.split("/")[0] if "/" in header else ""


def includes(header: str) -> list[str]:
    return re.findall(r'^#include ["<](.*)[">]', (ROOT / header).read_text(encoding="utf-8"), re.MULTILINE)


def own_includes(header: str) -> list[str]:
    return [name.removeprefix("freebound/") for name in includes(header) if name.startswith("freebound/")]


def reached_from(header: str, seen: set[str]) -> set[str]:
    seen.add(header)
    for name in own_includes(header):
        if name not in seen:
            reached_from(name, seen)
    return seen


def faults() -> list[str]:
    headers = {path.relative_to(ROOT).as_posix() for path in ROOT.rglob("*.hpp")}
    found = [f"{header} is not reached from freebound.hpp" for header in headers - reached_from("freebound.hpp", set())]
    for header in headers:
        if "platform/target.hpp" not in reached_from(header, set()):
            found.append(f"{header} must reach platform/target.hpp, which declares the namespace detail")
        for name in own_includes(header):
            here, there = folder_of(header), folder_of(name)
            if here != there and FLOORS[there] >= FLOORS[here] and (here, there) not in SIDEWAYS:
                found.append(f"{header} may not include {name}")
    for header in reached_from("one_asset.hpp", set()):
        found += [f"{header} brings {name} into one_asset.hpp" for name in includes(header) if "Eigen" in name]
    return sorted(found)


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
