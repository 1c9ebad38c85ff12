/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/rf_stats.h"

#include "common/element.h"

#include <math.h>

GST_SDTV_DEFINE_ENUM(gst_sdtv_source_get_type, "GstSdtvSource",
                     {SDTV_SOURCE_AUTO, "Found from the signal", "auto"},
                     {SDTV_SOURCE_VHS, "VHS", "vhs"}, {SDTV_SOURCE_SVHS, "S-VHS", "s-vhs"},
                     {SDTV_SOURCE_VIDEO8, "Video8", "video8"}, {SDTV_SOURCE_HI8, "Hi8", "hi8"},
                     {SDTV_SOURCE_BETAMAX, "Betamax", "betamax"},
                     {SDTV_SOURCE_UMATIC, "U-matic", "u-matic"},
                     {SDTV_SOURCE_LASERDISC, "LaserDisc", "laserdisc"},
                     {SDTV_SOURCE_VHS_HIFI, "VHS Hi-Fi sound, without a picture", "vhs-hifi"},
                     {SDTV_SOURCE_AM, "Broadcast television, as a radio's IQ", "am"},
                     {SDTV_SOURCE_FM, "FM television, as a radio's IQ", "fm"});

GST_SDTV_DEFINE_ENUM(gst_sdtv_tape_speed_get_type, "GstSdtvTapeSpeed",
                     {SDTV_TAPE_SPEED_AUTO, "Found from the signal", "auto"},
                     {SDTV_TAPE_SPEED_SP, "Standard play", "sp"},
                     {SDTV_TAPE_SPEED_LP, "Long play", "lp"},
                     {SDTV_TAPE_SPEED_EP, "Extended play, or SLP", "ep"});

static void add_spectrum(GstStructure *stats, const SdtvDemodStatus *status, double start_hz,
                         double end_hz)
{
    GValue spectrum = G_VALUE_INIT;
    gst_value_array_init(&spectrum, SDTV_DEMOD_SPECTRUM_BINS);
    for (int bin = 0; bin < SDTV_DEMOD_SPECTRUM_BINS; bin++) {
        GValue level = G_VALUE_INIT;
        g_value_set_float(g_value_init(&level, G_TYPE_FLOAT), status->spectrum_db[bin]);
        gst_value_array_append_and_take_value(&spectrum, &level);
    }
    gst_structure_take_value(stats, "spectrum", &spectrum);
    gst_structure_set(stats, "spectrum-start-hz", G_TYPE_DOUBLE, start_hz, "spectrum-end-hz",
                      G_TYPE_DOUBLE, end_hz, NULL);
}

GstStructure *gst_sdtv_rf_stats(const SdtvDemodStatus *status, const GstSdtvSamplesInfo *input)
{
    GstStructure *stats = gst_structure_new_empty("cvbsdemod-stats");
    if (status->identity.verdict != SDTV_RF_FOUND)
        return stats;
    const double rate_hz = sdtv_ratio_value(input->rate_hz);
    gst_structure_set(stats, "source", G_TYPE_STRING, sdtv_source_name(status->identity.source),
                      "sample-rate", G_TYPE_DOUBLE, rate_hz, "dropouts", G_TYPE_UINT64,
                      status->dropouts, "sound", G_TYPE_BOOLEAN, status->has_sound, "digital-sound",
                      G_TYPE_BOOLEAN, status->has_digital_sound, "cx", G_TYPE_BOOLEAN, status->cx,
                      NULL);
    if (status->level > 0) {
        gst_structure_set(stats, "rf-level", G_TYPE_DOUBLE, status->level, "rf-clipped",
                          G_TYPE_DOUBLE, status->clipped, NULL);
        add_spectrum(stats, status, input->modulation == SDTV_MODULATION_IQ ? -rate_hz / 2 : 0,
                     rate_hz / 2);
    }
    if (status->speed != SDTV_TAPE_SPEED_AUTO) {
        g_autoptr(GEnumClass) speeds = g_type_class_ref(gst_sdtv_tape_speed_get_type());
        gst_structure_set(stats, "tape-speed", G_TYPE_STRING,
                          g_enum_get_value(speeds, (int)status->speed)->value_nick, NULL);
    }
    if (!isnan(status->carrier_to_noise_db))
        gst_structure_set(stats, "carrier-to-noise-db", G_TYPE_DOUBLE, status->carrier_to_noise_db,
                          NULL);
    if (status->sync_tip_hz > 0)
        gst_structure_set(stats, "sync-tip-hz", G_TYPE_DOUBLE, status->sync_tip_hz,
                          "tilt-db-per-mhz", G_TYPE_DOUBLE, status->tilt_db_per_mhz, NULL);
    return stats;
}
