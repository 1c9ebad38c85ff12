/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/signal_chain.h"

#include "bins/chain_ends.h"
#include "bins/outlets.h"
#include "bins/overrides.h"
#include "bins/sound_track.h"

static void on_rf_sound(G_GNUC_UNUSED GstElement *demodulator, GstPad *pad, GstSdtvDecodeBin *bin)
{
    GstSdtvBranch branch = gst_sdtv_branch_begin(bin, pad);
    gst_sdtv_sound_track_add(&branch, 0);
    gst_sdtv_branch_start(&branch);
}

static void on_rf_identified(G_GNUC_UNUSED GstElement *demodulator, GstSdtvDecodeBin *bin)
{
    if (gst_sdtv_outlets_count_audio(bin->outlets) > 0)
        gst_sdtv_outlets_complete(bin->outlets);
    else
        GST_ELEMENT_ERROR(bin, STREAM, WRONG_TYPE, ("It is RF, but has no sound carriers."),
                          (NULL));
}

static void end_samples(GstSdtvBranch *branch, const GstCaps *caps)
{
    GstSdtvDecodeBin *bin = branch->bin;
    if (bin->plan.sound_only ||
        (caps && gst_structure_has_name(gst_caps_get_structure(caps, 0), "video/x-cvbs-rf"))) {
        GstElement *demodulator = gst_sdtv_branch_add(branch, "cvbsdemod", "name", "demod", NULL);
        if (!demodulator)
            return;
        g_object_set(demodulator, "source", bin->plan.source, NULL);
        g_signal_connect(demodulator, "pad-added", G_CALLBACK(on_rf_sound), bin);
        if (bin->plan.sound_only) {
            g_signal_connect(demodulator, "no-more-pads", G_CALLBACK(on_rf_identified), bin);
            return;
        }
        gst_sdtv_branch_add_queue(branch, GST_SDTV_STAGE_QUEUE_BYTES);
    }
    gst_sdtv_branch_add(branch, "cvbsgenlock", "name", "signal", NULL);
    gst_sdtv_chain_end_fields(branch);
}

static const char *modulation_for(const GstSdtvDecodePlan *plan)
{
    g_autoptr(GEnumClass) sources = g_type_class_ref(gst_sdtv_decode_source_get_type());
    const char *source = g_enum_get_value(sources, plan->source)->value_nick;
    if (plan->source == GST_SDTV_SOURCE_BASEBAND)
        return "none";
    /* A broadcast may be real samples or a radio's I and Q. */
    return !plan->sound_only && g_strv_contains((const char *[]){"auto", "am", "fm", NULL}, source)
               ? "find"
               : "rf";
}

void gst_sdtv_signal_chain_add(GstSdtvBranch *branch, guint queue_bytes)
{
    GstElement *parser = gst_sdtv_branch_add(branch, "cvbsparse", "name", "capture", NULL);
    if (parser)
        gst_util_set_object_arg(G_OBJECT(parser), "modulation", modulation_for(&branch->bin->plan));
    gst_sdtv_branch_add_queue(branch, queue_bytes);
    gst_sdtv_branch_defer(branch, end_samples);
}

static void add_sound_beside(GstSdtvDecodeBin *bin, GstElement *tbcsrc)
{
    g_autoptr(GstStructure) sound = NULL;
    g_object_get(tbcsrc, "sound", &sound, NULL);
    const GValue *uris = sound ? gst_structure_get_value(sound, "uris") : NULL;
    for (guint i = 0; uris && i < gst_value_array_get_size(uris); i++) {
        g_autofree char *path =
            g_filename_from_uri(g_value_get_string(gst_value_array_get_value(uris, i)), NULL, NULL);
        GstSdtvBranch branch = gst_sdtv_branch_begin(bin, NULL);
        int rate_hz;
        gst_sdtv_branch_add(&branch, "filesrc", "location", path, NULL);
        /* Its defaults are ld-decode's: two channels of S16LE. */
        if (gst_structure_get_int(sound, "rate", &rate_hz))
            gst_sdtv_branch_add(&branch, "rawaudioparse", "sample-rate", rate_hz, NULL);
        else
            gst_sdtv_branch_add(&branch, "wavparse", NULL);
        gst_sdtv_sound_track_add(&branch, GST_SDTV_TRACK_HAS_OWN_SOURCE);
        gst_sdtv_branch_start(&branch);
    }
}

void gst_sdtv_signal_chain_add_tbc(GstSdtvBranch *branch, const char *path)
{
    GstElement *source =
        gst_sdtv_branch_add(branch, "tbcsrc", "name", "tbc", "location", path, NULL);
    if (source)
        add_sound_beside(branch->bin, source);
    gst_sdtv_chain_end_fields(branch);
}
