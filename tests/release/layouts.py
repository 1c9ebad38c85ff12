# SPDX-License-Identifier: LGPL-2.1-or-later
"""Holds the sizes, offsets and enum values of the public headers to layouts.txt, on 64-bit machines.

`ninja -C build update-interface` adds new lines. It takes none away: a program that was compiled
against them would break.
"""
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

SOURCE = Path(os.environ["SDTV_SOURCE_DIR"])
PINNED = Path(__file__).with_name("layouts.txt")
SKIPPED = 77


def members(body: str) -> Iterator[str]:
    for declaration in body.split(";")[:-1]:
        pointer = re.search(r"\(\*(\w+)\)", declaration)
        declarators = re.sub(r"\[.*?\]", "", declaration).split(",")
        yield from [pointer[1]] if pointer else (re.findall(r"\w+", each)[-1] for each in declarators)


def expressions(header: str) -> Iterator[str]:
    text = re.sub(r"/\*.*?\*/", "", header, flags=re.S)
    for kind, body, name in re.findall(r"typedef (struct|enum) \w* ?{(.*?)} (\w+);", text, re.S):
        yield f"sizeof({name})"
        if kind == "enum":
            yield from re.findall(r"^\s*(\w+)", body, re.M)
        else:
            yield from (f"offsetof({name}, {each})" for each in members(body) if not each.startswith("reserved"))


def measure() -> set[str]:
    headers = sorted(SOURCE.glob("lib/include/sdtv/*.h"))
    program = "".join(f"#include <sdtv/{header.name}>\n" for header in headers) + "#include <stdio.h>\nint main(void) {\n"
    for header in headers:
        program += "".join(f'printf("{each} = %ld\\n", (long){each});\n' for each in expressions(header.read_text()))
    glib = subprocess.check_output(["pkg-config", "--cflags", "glib-2.0"], text=True).split()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["cc", "-x", "c", f"-I{SOURCE}/lib/include", *glib, "-o", f"{folder}/print", "-"],
                       input=program + "}\n", text=True, check=True)
        return set(subprocess.check_output([f"{folder}/print"], text=True).splitlines())


def main() -> int:
    if sys.maxsize < 2 ** 32:
        return SKIPPED
    now, pinned = measure(), set(PINNED.read_text().splitlines())
    if "--update" in sys.argv:
        pinned |= now
        PINNED.write_text("".join(f"{line}\n" for line in sorted(pinned)))
    for line in sorted(now ^ pinned):
        print("not yet pinned:" if line in now else "NO LONGER TRUE:", line)
    return int(now != pinned)


if __name__ == "__main__":
    sys.exit(main())
