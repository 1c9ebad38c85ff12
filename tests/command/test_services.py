# SPDX-License-Identifier: LGPL-2.1-or-later
"""What travels beside the picture, from other programs' signals to the command's files."""
import json
import shutil
import unittest
import wave
from pathlib import Path

from harness import CommandTest, ffprobe, gst_launch, has_element, tool

BARS = ("--ffmt", "lavfi", "ffmpeg:smptebars=s=702x576:r=25:d=0.4")


class Services(CommandTest):
    def hacktv(self, *arguments):
        if not shutil.which("hacktv"):
            self.skipTest("hacktv is not installed")
        return tool("hacktv", "-s", 16_000_000, "-t", "int16", "-o", "file:-", *arguments, *BARS)

    def test_teletext_to_packets_and_subtitles(self):
        self.write("page.tti", b"PN,15000\nSC,0000\nPS,8000\nOL,3,FIRST ROW\nOL,9,and the last\n")
        self.write("tape", self.hacktv("-m", "pal", "--teletext", "page.tti"))
        self.convert("tape", "a.t42", "a.srt", "--teletext-page=150")
        packets = Path("a.t42").read_bytes()
        self.assertEqual(len(packets) % 42, 0)
        rows = {bytes(byte & 127 for byte in packets[at + 2:at + 42]).strip() for at in range(0, len(packets), 42)}
        self.assertLessEqual({b"FIRST ROW", b"and the last"}, rows)
        self.assertIn("\nFIRST ROW\nand the last\n", Path("a.srt").read_text())

    def test_a_radios_two_channel_wav(self):
        samples = self.hacktv("-m", "i", "--offset", -2_000_000)
        with wave.open("radio.wav", "wb") as file:
            file.setparams((2, 2, 16_000_000, 0, "NONE", ""))
            file.writeframes(samples)
        report = self.convert("radio.wav", "wav.y4m", "--comb=2d")
        self.assertEqual((report["source"], report["standard"]), ("am", "pal"))
        self.convert(self.write("radio.cs16", samples), "raw.y4m", "--comb=2d", "--sample-rate=16")
        self.assertTrue(Path("wav.y4m").read_bytes() == Path("raw.y4m").read_bytes())

    def test_time_code_reaches_the_master_and_sdi(self):
        if not has_element("timecodestamper"):
            self.skipTest("timecodestamper is not installed")
        tool(*gst_launch("""videotestsrc num-buffers=8
             ! video/x-raw,format=UYVY,width=720,height=576,framerate=25/1
             ! timecodestamper set-internal-timecode=10:20:30:04 ! cvbsenc ! filesink location=tape"""))
        report = self.convert("tape", "a.mkv", "a.sdi", "--comb=2d")
        first = f"10:20:30:{4 + round(25 * report['outputs'][0]['start']):02}"
        self.assertEqual(report["first-time-code"], first)
        self.assertEqual(ffprobe("a.mkv")["streams"][0]["tags"]["TIMECODE"], first)
        kinds = json.loads(self.sdtv("check", "a.sdi", "--json").stdout)["ancillary"]
        self.assertIn((0x60, 0x60), [(kind["did"], kind["sdid"]) for kind in kinds])


if __name__ == "__main__":
    unittest.main()
