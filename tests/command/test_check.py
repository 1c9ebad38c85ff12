# SPDX-License-Identifier: LGPL-2.1-or-later
"""sdtv check, and the evidence that it shares with convert's report."""
import hashlib
import json
import random
import socket
import struct
import subprocess
import unittest
from pathlib import Path

from harness import NTSC_FRAME_S, CommandTest, capture, ffprobe, gst_launch, tool

RATE_HZ = 315e6 / 22
PACKETS_A_FRAME = 982


def frames(count, **settings):
    """An even number, so that such pieces join."""
    return capture(rate=RATE_HZ, fields=4.1, **{"snr": 45, **settings})[:2 * 525 * 910] * (count // 2)


def launch(description):
    return tool(*gst_launch(f"{description} ! fdsink"))


def rtp_packets(count):
    data = launch(f"sditestsrc code=7 num-buffers={count} ! rtpsdipay ! rtpstreampay")
    size = struct.unpack(">H", data[:2])[0]
    return [data[at:at + size] for at in range(2, len(data), size + 2)]


def udp(payload, port=5000):
    return struct.pack(">4H", 1, port, len(payload) + 8, 0) + payload


def pcap(datagrams):
    """Big-endian, of Ethernet with a VLAN."""
    link = [bytes(12) + b"\x81\0\0\1\x08\0" + struct.pack(">BBHIBBH8x", 0x45, 0, len(each) + 20, 0, 64, 17, 0) + each for each in datagrams]
    return struct.pack(">IHH8xII", 0xa1b23c4d, 2, 4, 65535, 1) + b"".join(struct.pack(">8xII", len(each), len(each)) + each for each in link)


def pcapng(datagrams):
    """Of IPv6, as `tcpdump -i any` frames it."""
    def block(kind, body):
        body += bytes(-len(body) % 4)
        return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    link = [b"\x86\xdd" + bytes(18) + struct.pack(">IHBB32x", 6 << 28, len(each), 17, 64) + each for each in datagrams]
    return (block(0x0a0d0d0a, struct.pack("<IHHq", 0x1a2b3c4d, 1, 0, -1)) + block(1, struct.pack("<HHI", 276, 0, 0))
            + b"".join(block(6, struct.pack("<12xII", len(each), len(each)) + each) for each in link))


class Check(CommandTest):
    def check(self, *arguments, **options):
        return json.loads(self.sdtv("check", "--json", *arguments, **options).stdout)

    def assert_passages(self, report, *wanted):
        self.assertEqual([each["reason"] for each in report["passages"]], [each[0] for each in wanted])
        for found, (_, start, end) in zip(report["passages"], wanted):
            self.assertAlmostEqual(found["start"], start * NTSC_FRAME_S, delta=0.07)
            self.assertAlmostEqual(found["end"], end * NTSC_FRAME_S, delta=0.07)

    def test_trouble_is_found_and_timed(self):
        """Noise under the limit; noise that is only far worse than the rest; clipping; and snow."""
        clean = frames(18)
        self.write("tape", clean + frames(6, snr=20) + clean + frames(6, snr=33) + frames(6) + frames(6, gain=1.7) + frames(6)
                   + random.Random(1).randbytes(6 * 525 * 910) + frames(6))
        report = self.check("tape", "--plot", "timeline.png")
        self.assert_passages(report, ("noisy", 18, 24), ("noisy", 42, 48), ("clipped", 54, 60), ("unlocked", 66, 72))
        worst = min(report["timeline"], key=lambda step: step.get("snr-db", 99))
        self.assertTrue(17 * NTSC_FRAME_S < worst["start"] < 24 * NTSC_FRAME_S, worst)
        self.assertRegex(" ".join(report["advice"]), "lower the gain.*no signal for 8 %.*noisy for 8 %")
        self.assertGreater(ffprobe("timeline.png")["streams"][0]["height"], 900)
        self.assert_passages(self.check("tape", "--start", 0.7, "--length", 0.5), ("noisy", 21, 24))

    def test_the_report_is_evidence(self):
        self.write("tape", frames(4))
        report = self.convert("tape", "out.tbc")
        self.assertEqual((report["source"], report["passages"], report["advice"]), ("baseband", [], []))
        self.assertEqual(report["options"][:3], ["convert", "tape", "out.tbc"])
        self.assertIn(report["version"].encode(), self.sdtv("--version").stdout)
        self.assertEqual({each["path"]: each["sha256"] for each in report["checksums"]},
                         {name: hashlib.sha256(Path(name).read_bytes()).hexdigest()
                          for name in ("tape", "out.tbc", "out.tbc.json", "out.tbc.db")})
        of_fields = self.check("out.tbc")
        self.assertAlmostEqual(of_fields["signal"]["snr-db"], report["signal"]["snr-db"], delta=4)
        self.assertAlmostEqual(of_fields["white-level"], 1, delta=0.04)
        self.assertIsNone(of_fields["speed-error"])

    def test_sdi(self):
        data = bytearray(launch("audiotestsrc volume=0.5 num-buffers=12 ! audio/x-raw,channels=2 ! e.audio sditestsrc code=7 num-buffers=6"
                                " ! sdiembed name=e ! sdiserialize"))
        good = self.check(self.write("good.sdi", data))
        self.assertEqual((good["passages"], good["sdi-sound"]["groups"], good["receiver"]["stream-format"]), ([], 1, "serial"))
        self.assertEqual(good["sound-tracks"][0]["peak-db"][:2], [-6, -6])
        data[4 * 1350000 + 100 * 2160 + 1000] ^= 4
        passage, = self.check(self.write("bad.sdi", data), status=1)["passages"]
        self.assertEqual((passage["reason"], passage["detail"]), ("sdi-errors", "ap-crc, ff-crc"))
        self.assertAlmostEqual(passage["start"], 0.17, delta=0.011)

    def test_network_captures(self):
        packets = rtp_packets(3)
        ours = [udp(b"other traffic", 53), *(each for packet in packets for each in (udp(packet), udp(packets[0], 5002)))]
        for name, data in (("a.pcap", pcap(ours)), ("a.pcapng", pcapng(ours))):
            with self.subTest(name):
                report = self.check(self.write(name, data))
                self.assertEqual((report["kind"], report["sdi"]["fields"], report["network"]["packets-lost"]), ("pcap", 6, 0))
        lossy = pcap([udp(each) for each in packets[:PACKETS_A_FRAME + 50] + packets[PACKETS_A_FRAME + 60:]])
        self.assertEqual(self.check("-", input=lossy, status=1)["network"]["packets-lost"], 10)
        self.refused("holds no ST 2022-6", "check", self.write("dns.pcap", pcap(ours[:1] * 9)))
        self.refused("cut short", "check", self.write("cut.pcap", pcap(ours)[:-9]))

    def test_a_session_on_loopback(self):
        with socket.socket(type=socket.SOCK_DGRAM) as free:
            free.bind(("127.0.0.1", 0))
            port = free.getsockname()[1]
        session = f"v=0\r\no=- 0 0 IN IP4 127.0.0.1\r\ns=bars\r\nt=0 0\r\nm=video {port} RTP/AVP 98\r\nc=IN IP4 127.0.0.1\r\n"
        self.refused("no SMPTE2022-6", "probe", self.write("other.sdp", f"{session}a=rtpmap:98 H264/90000\r\n".encode()))
        self.write("in.sdp", f"{session}a=rtpmap:98 SMPTE2022-6/27000000\r\n".encode())
        sender = subprocess.Popen(gst_launch(f"sditestsrc code=7 is-live=true ! rtpsdipay ! udpsink host=127.0.0.1 port={port}"))
        self.addCleanup(sender.wait)
        self.addCleanup(sender.kill)
        report = self.convert("in.sdp", "out.y4m", "--length", 0.1)
        self.assertEqual((report["kind"], report["lines"]), ("sdp", 625))


if __name__ == "__main__":
    unittest.main()
