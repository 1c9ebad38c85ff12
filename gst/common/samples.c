/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/samples.h"

static const char *const format_names[] = {"U8", "S8", "U16LE", "S16LE", "F32LE", NULL};
static const char *const signal_names[] = {"composite", "yc", "rgbs", "ypbpr", NULL};

static int index_of(const char *const *names, const char *name)
{
    for (int i = 0; names[i]; i++)
        if (g_strcmp0(names[i], name) == 0)
            return i;
    return -1;
}

bool gst_sdtv_samples_info_from_caps(GstSdtvSamplesInfo *info, const GstCaps *caps)
{
    const GstStructure *structure = gst_caps_get_structure(caps, 0);
    const char *signal_name = gst_structure_get_string(structure, "signal");
    const int format = index_of(format_names, gst_structure_get_string(structure, "format"));
    const int signal = signal_name ? index_of(signal_names, signal_name) : SDTV_SIGNAL_COMPOSITE;
    int num = 0, den = 0;
    gboolean guessed = FALSE, packed = FALSE, iq = FALSE;
    if (format < 0 || signal < 0 ||
        !gst_structure_get_fraction(structure, "sample-rate", &num, &den) || num <= 0)
        return false;
    gst_structure_get_boolean(structure, "rate-guessed", &guessed);
    gst_structure_get_boolean(structure, "packed", &packed);
    gst_structure_get_boolean(structure, "iq", &iq);
    const SdtvModulation modulation = !gst_structure_has_name(structure, "video/x-cvbs-rf")
                                          ? SDTV_MODULATION_NONE
                                      : iq ? SDTV_MODULATION_IQ
                                           : SDTV_MODULATION_RF;
    *info = (GstSdtvSamplesInfo){
        (SdtvSampleFormat)format, {num, den}, (SdtvSignal)signal, guessed, packed, modulation};
    return true;
}

GstCaps *gst_sdtv_samples_info_to_caps(const GstSdtvSamplesInfo *info)
{
    GstCaps *caps = gst_caps_new_simple(
        info->modulation == SDTV_MODULATION_NONE ? "video/x-cvbs" : "video/x-cvbs-rf", "format",
        G_TYPE_STRING, format_names[info->format], "sample-rate", GST_TYPE_FRACTION,
        (int)info->rate_hz.num, (int)info->rate_hz.den, NULL);
    if (info->modulation != SDTV_MODULATION_NONE)
        gst_caps_set_simple(caps, "iq", G_TYPE_BOOLEAN, info->modulation == SDTV_MODULATION_IQ,
                            NULL);
    if (info->signal != SDTV_SIGNAL_COMPOSITE)
        gst_caps_set_simple(caps, "signal", G_TYPE_STRING, signal_names[info->signal], NULL);
    if (info->rate_is_guessed)
        gst_caps_set_simple(caps, "rate-guessed", G_TYPE_BOOLEAN, TRUE, NULL);
    if (info->was_packed)
        gst_caps_set_simple(caps, "packed", G_TYPE_BOOLEAN, TRUE, NULL);
    return caps;
}

size_t gst_sdtv_samples_info_stride(const GstSdtvSamplesInfo *info)
{
    const int channels =
        info->modulation == SDTV_MODULATION_IQ ? 2 : sdtv_signal_channels(info->signal);
    return sdtv_sample_bytes(info->format) * (size_t)channels;
}

GstClockTime gst_sdtv_samples_info_time(const GstSdtvSamplesInfo *info, guint64 sample)
{
    return gst_util_uint64_scale(sample, GST_SECOND * (guint64)info->rate_hz.den,
                                 (guint64)info->rate_hz.num);
}
