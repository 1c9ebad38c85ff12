#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Has libzvbi read a PAL raster of 8-bit samples at 13.5 MHz.

    zvbi_peer.py FILE PAGE

It prints each packet in hexadecimal, and then the page's row 22 each time that the page comes.
It is a program of its own because libzvbi holds GPL files. With no arguments it only tries to load it.
"""
import ctypes
import struct
import sys
from pathlib import Path

WIDTH, LINES = 864, 625
TELETEXT_B = 3
SLICED_BYTES = 64
PAGE_EVENT = 2
ANY_SUBPAGE = 0x3F7F
PAGE_TEXT_OFFSET, CHAR_BYTES, COLUMNS = 28, 8, 41

try:
    zvbi = ctypes.CDLL("libzvbi.so.0")
except OSError:
    sys.exit(print("missing"))
if len(sys.argv) < 3:
    sys.exit()

raw = ctypes.create_string_buffer(4096)
zvbi.vbi_raw_decoder_init(raw)
# Scanning, 8-bit luma, rate, bytes a line, offset, first lines, counts, not interlaced, in order.
struct.pack_into("11i", raw, 0, LINES, 1, 13500000, WIDTH - 128, 128, 7, 320, 16, 16, 0, 1)
assert zvbi.vbi_raw_decoder_add_services(raw, TELETEXT_B, 0)
zvbi.vbi_decoder_new.restype = ctypes.c_void_p
decoder = ctypes.c_void_p(zvbi.vbi_decoder_new())
zvbi.vbi_teletext_set_default_region(decoder, 0)  # its own default has Turkish in place of Czech
wanted = int(sys.argv[2], 16)
rows = []


@ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)
def on_page(event: int, _: int) -> None:
    page = ctypes.create_string_buffer(32768)
    if struct.unpack_from("i", ctypes.string_at(event, 12), 8)[0] == wanted:
        assert zvbi.vbi_fetch_vt_page(decoder, page, wanted, ANY_SUBPAGE, 0, 25, 0)
        cells = (PAGE_TEXT_OFFSET + CHAR_BYTES * (22 * COLUMNS + x) for x in range(40))
        rows.append("".join(chr(struct.unpack_from("H", page, at + 6)[0]) for at in cells).strip())


zvbi.vbi_event_handler_register(decoder, PAGE_EVENT, on_page, None)
data = Path(sys.argv[1]).read_bytes()
for frame in range(len(data) // (WIDTH * LINES)):
    starts = ((frame * LINES + line - 1) * WIDTH for line in [*range(7, 23), *range(320, 336)])
    sliced = ctypes.create_string_buffer(32 * SLICED_BYTES)
    count = zvbi.vbi_raw_decode(raw, b"".join(data[at + 128:at + WIDTH] for at in starts), sliced)
    for index in range(count):
        print(sliced.raw[index * SLICED_BYTES + 8:][:42].hex())
    zvbi.vbi_decode(decoder, sliced, count, ctypes.c_double(1 + frame / 25))
sys.stdout.flush()
sys.stdout.buffer.write("".join(row + "\n" for row in rows).encode())
