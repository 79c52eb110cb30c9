"""What each folder of src may include, as docs/architecture.md draws it."""

import re
from collections import Counter, defaultdict
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2] / "src"

# A room may include itself, these, and whatever these may.
RESTS_ON = {
    "base": [],
    "document": ["base"],
    "shop": ["document"],
    "floor": ["shop"],
    "model": ["floor"],
    "formats": ["document"],
    "formats/cells": ["formats"],
    "formats/xlsx": ["formats/cells"],
    "formats/sheets": ["formats/cells"],
    "formats/orders": ["formats/sheets"],
    "formats/tables": ["formats/sheets"],
    "formats/import": ["formats/orders", "formats/tables"],
    "check": ["document"],
    "schedule": ["model", "check"],
    "review": ["schedule"],
    "risk": ["review"],
    "report": ["risk"],
    "search/run": ["schedule"],
    "search/construct": ["search/run"],
    "search/moves": ["search/construct"],
    "search/order": ["schedule"],
    "search/windows": ["search/moves", "search/order"],
    "search/methods": ["search/windows"],
    "cp": ["search/methods"],
    "lagrange": ["search/methods"],
    "mip": ["search/methods"],
    "papers": ["lagrange", "mip"],
    "solve": ["cp", "papers"],
    "solve/warnings": ["solve"],
    "client": [],
    "client/serve": ["client"],
    "postgres": ["base"],
    "postgres/io": ["postgres", "formats/import", "solve/warnings"],
    "postgres/remote": ["postgres/io"],
    "postgres/workers": ["postgres/remote"],
    "postgres/input": ["postgres/workers", "formats/xlsx"],
    "postgres/reading": ["postgres/workers", "report"],
    "postgres/calls": ["postgres/input", "postgres/reading"],
}

# Headers that only their own room may include.
PRIVATE = ("internal.h", "parts.h", "build.h")


def within_reach(room):
    return {room}.union(*map(within_reach, RESTS_ON[room]))


def find_faults(path, text):
    room = str(Path(path).parent)
    if room not in RESTS_ON:
        return ["is in no room"]
    faults = []
    for header in re.findall(r'^\s*#\s*include\s*["<](.*)[">]', text, re.MULTILINE):
        other = str(Path(header).parent)
        if header == "glpk.h":
            is_allowed = path == "mip/engine.c"
        elif not (SOURCE / header).is_file():
            is_allowed = room.startswith("postgres") or f"<{header}>" in text
        else:
            is_allowed = other == room or (
                other in within_reach(room) and Path(header).name not in PRIVATE
            )
        if not is_allowed:
            faults.append(header)
    return faults


def test_each_file_includes_only_what_its_room_may():
    files = {str(path.relative_to(SOURCE)): path.read_text() for path in SOURCE.rglob("*.[ch]")}
    assert {str(Path(path).parent) for path in files} == set(RESTS_ON)
    assert [(path, fault) for path in files for fault in find_faults(path, files[path])] == []


@pytest.mark.parametrize(
    ("path", "header"),
    [
        ("search/run/search.c", '"search/construct/builder.h"'),
        ("lagrange/lr.c", '"papers/methods.h"'),
        ("cp/cp.c", '"mip/mip.h"'),
        ("postgres/io/values.c", '"postgres/workers/queue.h"'),
        ("solve/solve.c", '"postgres.h"'),
        ("solve/solve.c", '"cp/internal.h"'),
        ("mip/mip.c", "<glpk.h>"),
        ("check/check.c", '"schedule/timing.h"'),
    ],
)
def test_a_forbidden_include_is_found(path, header):
    assert find_faults(path, f"#include {header}\n") == [header[1:-1]]


def test_a_type_name_means_one_thing():
    homes = defaultdict(set)
    for path in SOURCE.rglob("*.[ch]"):
        for name in re.findall(r"^(?:}|typedef [^{\n]*) (Jss\w+);", path.read_text(), re.MULTILINE):
            homes[name].add(path)
    assert len(homes) > 100
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_no_folder_is_crowded():
    folders = Counter(path.parent for path in SOURCE.parent.glob("[st]*/**/*.c"))
    assert {folder: count for folder, count in folders.items() if count > 20} == {}
