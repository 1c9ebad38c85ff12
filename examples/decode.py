#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Takes a capture's pictures from an appsink, and follows the lock on the bus.

    python3 decode.py capture.u8
"""
import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst


def decode(path: str) -> int:
    pipeline = Gst.parse_launch("filesrc name=file ! cvbsparse ! cvbsgenlock name=genlock ! cvbsdec"
                                " ! video/x-raw, format=UYVY, height={486, 576}"
                                " ! appsink name=out sync=false emit-signals=true")
    pipeline.get_by_name("file").props.location = path
    sizes: list[str] = []

    def on_picture(sink: Gst.Element) -> Gst.FlowReturn:
        sample = sink.emit("pull-sample")  # its buffer holds the pixels
        caps = sample.get_caps()
        picture = caps.get_structure(0)
        sizes.append(f"{picture.get_value('width')}x{picture.get_value('height')}")
        return Gst.FlowReturn.OK

    pipeline.get_by_name("out").connect("new-sample", on_picture)
    pipeline.set_state(Gst.State.PLAYING)
    try:
        while (message := pipeline.get_bus().timed_pop(Gst.CLOCK_TIME_NONE)).type != Gst.MessageType.EOS:
            if message.type == Gst.MessageType.ERROR:
                print(message.parse_error()[0].message, file=sys.stderr)
                return 1
            if message.has_name("cvbs-lock"):
                status = message.get_structure()
                print(f"locked to {status.get_value('standard')}" if status.get_value("locked")
                      else f"lock lost: {status.get_value('reason')}")
        snr_db = pipeline.get_by_name("genlock").props.stats.get_value("snr-db")
        print(f"{len(sizes)} frames of {', '.join(set(sizes))}; signal-to-noise ratio {snr_db:.0f} dB")
        return 0
    finally:
        pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    Gst.init(None)
    sys.exit(decode(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
