/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/gst_tbc.h"

#include "base/base.h"
#include "common/locked.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>

void tbc_write_beside(const char *path, const char *suffix, const char *text, gssize length)
{
    g_autofree char *beside = g_strconcat(path, suffix, NULL);
    remove(beside);
    fail_unless(
        g_file_set_contents_full(beside, text, length, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
}

char *tbc_write_samples(const char *name, const TbcRecipe *recipe, int n_fields)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(recipe->standard);
    const int lines = standard->raster->lines, rows = standard->raster->field_rows;
    const int frame = recipe->width * lines + (recipe->subcarrier_locked ? 4 : 0);
    const GeneratorParams params = {recipe->standard,
                                    frame * sdtv_ratio_value(standard->raster->frame_rate),
                                    .start_fields = 8 - 2 * recipe->zero_h / frame};
    size_t count = 0;
    g_autofree float *pairs = generator_make_yc(&params, n_fields + 0.1, &count);
    const size_t field_samples = (size_t)recipe->width * rows;
    g_autofree uint16_t *codes = g_new(uint16_t, field_samples * n_fields);
    g_autofree char *stem = run_scratch_path(name);
    for (int plane = 0; plane <= recipe->separate_chroma; plane++) {
        for (size_t i = 0; i < field_samples * n_fields; i++) {
            const float *pair =
                pairs + 2 * (i / (2 * field_samples) * frame + i % (2 * field_samples));
            const double volts = recipe->separate_chroma ? pair[plane] : pair[0] + pair[1];
            codes[i] =
                (uint16_t)lrint((plane ? 32767 : recipe->blanking) +
                                volts / standard->white_volts * (recipe->white - recipe->blanking));
        }
        tbc_write_beside(stem, plane ? "_chroma.tbc" : ".tbc", (char *)codes,
                         (gssize)(2 * field_samples * n_fields));
    }
    return g_strconcat(stem, ".tbc", NULL);
}

GstElement *tbc_pipeline(const char *path, const char *rest)
{
    g_autofree char *description = g_strconcat("tbcsrc name=in ! ", rest, NULL);
    GstElement *pipeline = run_parse(description);
    run_set(pipeline, "in", "location", path, NULL);
    return pipeline;
}

GPtrArray *tbc_read(const char *path)
{
    g_autoptr(GstElement) pipeline = tbc_pipeline(path, "appsink name=out");
    return run_collect(pipeline);
}

static void add_warning(GstBus *bus, GstMessage *message, GString *text)
{
    g_autoptr(GError) warning = NULL;
    gst_message_parse_warning(message, &warning, NULL);
    g_string_append_printf(text, "%s\n", warning->message);
}

static GstPadProbeReturn count_field(GstPad *pad, GstPadProbeInfo *probe, gpointer count)
{
    ++*(guint *)count;
    return GST_PAD_PROBE_OK;
}

char *tbc_warnings(const char *path, guint *n_fields)
{
    g_autoptr(GstElement) pipeline = tbc_pipeline(path, "fakesink");
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "in");
    GString *text = g_string_new(NULL);
    guint count = 0;
    gst_bus_enable_sync_message_emission(GST_ELEMENT_BUS(pipeline));
    g_signal_connect(GST_ELEMENT_BUS(pipeline), "sync-message::warning", G_CALLBACK(add_warning),
                     text);
    gst_pad_add_probe(source->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, count_field, &count, NULL);
    g_autofree char *error = run_to_end(pipeline);
    fail_if(error, "%s", error);
    if (n_fields)
        *n_fields = count;
    return g_string_free(text, FALSE);
}

void tbc_arrange_fields(const char *path, size_t field_bytes, const char *order)
{
    g_autofree char *fields = NULL;
    g_autoptr(GString) arranged = g_string_new(NULL);
    fail_unless(g_file_get_contents(path, &fields, NULL, NULL));
    for (const char *digit = order; *digit; digit++)
        g_string_append_len(arranged, fields + (*digit - '0') * field_bytes, (gssize)field_bytes);
    tbc_write_beside(path, "", arranged->str, (gssize)arranged->len);
}

SdtvField tbc_field(const GPtrArray *samples, guint index)
{
    GstSdtvLockedInfo locked;
    SdtvField field;
    GstMapInfo map;
    ck_assert_uint_lt(index, samples->len);
    GstBuffer *buffer = gst_sample_get_buffer(samples->pdata[index]);
    fail_unless(
        gst_sdtv_locked_info_from_caps(&locked, gst_sample_get_caps(samples->pdata[index])));
    fail_unless(gst_sdtv_field_map(&field, &map, &locked, buffer, GST_MAP_READ));
    gst_buffer_unmap(buffer, &map);
    return field;
}

void tbc_assert_grating(const SdtvField *field, const SdtvStandardInfo *standard,
                        double tolerance_ns)
{
    const int width = field->samples_per_line;
    const double rate_hz = width * sdtv_ratio_value(standard->raster->line_rate);
    const int first = (int)(16e-6 * rate_hz), count = (int)(40e-6 * rate_hz);
    const double black = standard->black_volts / standard->white_volts;
    for (int row = CARD_GRATING_FIRST_ROW + 2; row < CARD_BARS_FIRST_ROW - 2; row += 7) {
        double complex tone = 0;
        double mean = 0;
        for (int x = first; x < first + count; x++) {
            const double level =
                (field->samples[row * width + x] / (double)SDTV_FIELD_WHITE - black) / (1 - black);
            const double weight = 2 * pow(sin(G_PI * (x - first + 0.5) / count), 2) / count;
            mean += weight * level;
            tone += 2 * I * weight * level * cexp(-2 * G_PI * I * CARD_GRATING_HZ * x / rate_hz);
        }
        g_assert_cmpfloat_with_epsilon(mean, 0.5, 0.004);
        g_assert_cmpfloat_with_epsilon(cabs(tone), 0.35, 0.004);
        g_assert_cmpfloat_with_epsilon(carg(tone) / (2 * G_PI * CARD_GRATING_HZ) * 1e9, 0,
                                       tolerance_ns);
    }
}
