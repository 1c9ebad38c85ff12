/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes twelve frames of a worn recording, as 8-bit RF at 40 MS/s, for rf.py. */
#include "support/rf_generator.h"

int main(int argc, char **argv)
{
    if (argc != 4) {
        g_printerr("usage: %s vhs|laserdisc ntsc|pal FILE\n", argv[0]);
        return 2;
    }
    const bool is_disc = g_str_equal(argv[1], "laserdisc");
    const RfParams params = {is_disc ? SDTV_SOURCE_LASERDISC : SDTV_SOURCE_VHS,
                             g_str_equal(argv[2], "pal") ? SDTV_STANDARD_PAL : SDTV_STANDARD_NTSC,
                             40e6,
                             .worn = true,
                             .tilt_db_per_mhz = -2,
                             .sound_hz = is_disc ? 50e3 : 0};
    g_autoptr(GBytes) capture = rf_generator_capture(&params, 24, SDTV_SAMPLE_U8);
    return !g_file_set_contents(argv[3], g_bytes_get_data(capture, NULL),
                                (gssize)g_bytes_get_size(capture), NULL);
}
