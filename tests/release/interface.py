# SPDX-License-Identifier: LGPL-2.1-or-later
"""Holds the public interface to interface.txt, and docs/elements.md to the plugin.

After a deliberate change, `ninja -C build update-interface` writes both anew. Lines may be added to
interface.txt freely; one that is changed or removed breaks somebody's program.
"""
import difflib
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import layouts

BUILD = Path(os.environ["SDTV_BUILD_DIR"])
SOURCE = Path(os.environ["SDTV_SOURCE_DIR"])
COMMANDS = ("convert", "play", "probe", "devices", "check", "record", "join")
UNLIMITED = 2 ** 31 - 1
SHOWN_FIELDS = ("format", "stream-format", "alignment", "raster", "signal", "samples-per-line", "width",
                "height", "rate", "channels", "encoding-name")

TYPES = {"gchararray": "string", "gboolean": "boolean", "gint": "int", "guint": "uint",
         "gint64": "int64", "guint64": "uint64", "gfloat": "float", "gdouble": "double",
         "GEnum": "enum", "GFlags": "flags"}

INTRODUCTION = """\
# Elements

<!-- Generated from the plugin by `ninja -C build update-interface`. -->

The elements of the `sdtv` plugin. `gst-inspect-1.0 NAME` also gives the caps in full, and what each
inherits from its base class. A property marked *live* may be set while playing, and one marked *controllable* may also follow
a `GstControlSource`.
"""

Json = dict[str, Any]


def output(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def exported(library: Path) -> list[str]:
    names = output("nm", "--dynamic", "--defined-only", "--format=just-symbols", library).split()
    return sorted(name for name in names if not name.startswith("_"))


def flags(command: str) -> list[str]:
    text = output(BUILD / "tools/sdtv", command, "--help")
    return re.findall(r"^  (?:-\w, )?(--(?!help)[\w-]+)", text, re.M)


def number(text: str) -> str:
    return text if re.fullmatch(r"-?\d+", text) else f"{float(text):.9g}"


def default(spec: Json) -> str:
    if spec["default"] is None or not spec["writable"]:
        return ""
    return number(spec["default"]) if spec["range"] else spec["default"]


def values(spec: Json) -> str:
    kind = TYPES.get(spec["type"], spec["type"])
    if spec["choices"]:
        return ("any of " if kind == "flags" else "") + ", ".join(spec["choices"])
    if not spec["range"] or not spec["writable"]:
        return kind
    low, high = spec["range"].split()
    if float(high) < UNLIMITED:
        return f"{kind}, {number(low)} to {number(high)}"
    return kind if float(low) <= -UNLIMITED else f"{kind}, from {number(low)}"


def access(spec: Json) -> str:
    if not spec["writable"]:
        return "read-only"
    return "controllable" if spec["controllable"] else "live" if spec["playing"] else ""


def media_types(pad: Json) -> dict[str, dict[str, list[str]]]:
    """For each media type, all the values that each of its fields may have."""
    plain = re.sub(r"\(\w+\)|\s", "", pad["caps"])
    found: dict[str, dict[str, list[str]]] = {}
    for structure in filter(None, re.sub(r"2147483647(/1)?|MAX", "max", plain).split(";")):
        fields = found.setdefault(structure.split(",")[0], {})
        for name, value in re.findall(r"([\w-]+)=(\[.*?\]|{.*?}|[^,]*)", structure):
            listed = [value[1:-1].replace(",", " to ")] if value[0] == "[" else value.strip("{}").split(",")
            fields[name] = list(dict.fromkeys(fields.get(name, []) + [each.strip('"') for each in listed]))
    return found


def caps_text(pad: Json) -> str:
    texts = []
    for media_type, fields in media_types(pad).items():
        shown = "; ".join(f"{name} {', '.join(fields[name])}" for name in SHOWN_FIELDS if name in fields)
        texts.append(f"`{media_type}`" + (shown and f" ({shown})"))
    return " or ".join(texts)


def pinned_lines(elements: Json) -> Iterator[str]:
    yield from (f"libsdtv: {name}" for name in exported(BUILD / "lib/libsdtv.so"))
    yield from (f"plugin: {name}" for name in exported(BUILD / "gst/libgstsdtv.so"))
    for name, element in elements.items():
        yield from (f"{name}: pad {pad['name']}: {', '.join(media_types(pad))}" for pad in element["pads"])
        for spec in element["properties"]:
            parts = (values(spec), default(spec) and f"default {default(spec)}", access(spec))
            yield f"{name}: property {spec['name']}: " + "; ".join(filter(None, parts))
        yield from (f"{name}: signal {signal}" for signal in element["signals"])
    for command in COMMANDS:
        yield from (f"sdtv {command}: {flag}" for flag in sorted(flags(command)))


def section(name: str, element: Json) -> Iterator[str]:
    yield from (f"## {name}", "", element["text"].rstrip(".") + ".", "")
    for pad in element["pads"]:
        yield f"- **{pad['name']}**{'' if pad['always'] else ' (optional)'}: {caps_text(pad)}"
    yield from (f"- Signal `{signal}`" for signal in element["signals"])
    if element["properties"]:
        yield from ("", "| Property | Values | Default | Meaning |", "|---|---|---|---|")
    for spec in element["properties"]:
        text = spec["text"].replace("|", "\\|") + (access(spec) and f" (*{access(spec)}*)")
        yield f"| `{spec['name']}` | {values(spec)} | {default(spec)} | {text} |"
    yield ""


def manual_lines(elements: Json) -> Iterator[str]:
    yield from (INTRODUCTION, "| Element | What it does |", "|---|---|")
    yield from (f"| [`{name}`](#{name}) | {each['text'].rstrip('.')} |" for name, each in elements.items())
    yield ""
    for name, element in elements.items():
        yield from section(name, element)


def read_elements() -> Json:
    elements = json.loads(output(BUILD / "tests/release/describe-plugin"))
    for element in elements.values():
        element["pads"].sort(key=lambda pad: pad["name"])
        element["properties"].sort(key=lambda spec: spec["name"])
        element["signals"].sort()
    return dict(sorted(elements.items()))


def main() -> int:
    elements = read_elements()
    status = 0
    for name, lines in (("tests/release/interface.txt", pinned_lines(elements)),
                        ("docs/elements.md", manual_lines(elements))):
        text = "\n".join(lines).rstrip() + "\n"
        if "--update" in sys.argv:
            (SOURCE / name).write_text(text)
        elif (kept := (SOURCE / name).read_text()) != text:
            print(*difflib.unified_diff(kept.splitlines(), text.splitlines(), name, "as built",
                                        n=0, lineterm=""), sep="\n")
            status = 1
    if "--update" in sys.argv:
        return layouts.main()
    if status:
        print(__doc__)
    return status


if __name__ == "__main__":
    sys.exit(main())
