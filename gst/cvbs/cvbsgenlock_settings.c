/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cvbs/cvbsgenlock_settings.h"

#include "common/element.h"

enum {
    PROP_STANDARD = 1,
    PROP_POLARITY,
    PROP_SAMPLES_PER_LINE,
    PROP_OFFSET,
    PROP_FREE_RUN,
    PROP_LOOP_BANDWIDTH,
    PROP_CLAMP,
    PROP_HOLD_GAIN,
    PROP_LOW_LATENCY,
    PROP_N_THREADS,
};
G_STATIC_ASSERT(PROP_N_THREADS + 1 == GST_SDTV_GENLOCK_N_SETTINGS);

static GST_SDTV_DEFINE_ENUM(polarity_get_type, "GstSdtvPolarity",
                            {SDTV_POLARITY_AUTO, "Found from the signal", "auto"},
                            {SDTV_POLARITY_NORMAL, "Sync is the lowest level", "normal"},
                            {SDTV_POLARITY_INVERTED, "Sync is the highest level", "inverted"});

static GST_SDTV_DEFINE_ENUM(
    samples_per_line_get_type, "GstSdtvSamplesPerLine",
    {GST_SDTV_SAMPLES_AUTO, "What downstream prefers, or else 4fsc", "auto"},
    {GST_SDTV_SAMPLES_4FSC, "910 for 525 lines, 1135 for 625", "4fsc"},
    {780, "Square pixels for 525 lines", "780"}, {858, "13.5 MHz for 525 lines", "858"},
    {864, "13.5 MHz for 625 lines", "864"}, {944, "Square pixels for 625 lines", "944"},
    {960, "15 MHz for 625 lines", "960"});

void gst_sdtv_genlock_settings_init(GstSdtvGenlockSettings *settings)
{
    *settings = (GstSdtvGenlockSettings){.n_threads = 1};
    sdtv_genlock_params_init(&settings->params);
}

void gst_sdtv_genlock_settings_set(GstSdtvGenlockSettings *settings, guint id, const GValue *value)
{
    SdtvGenlockControls *controls = &settings->params.controls;
    switch (id) {
    case PROP_STANDARD:
        settings->params.standard = (SdtvStandard)g_value_get_enum(value);
        break;
    case PROP_POLARITY:
        settings->params.polarity = (SdtvPolarity)g_value_get_enum(value);
        break;
    case PROP_SAMPLES_PER_LINE:
        settings->samples_per_line = g_value_get_enum(value);
        break;
    case PROP_OFFSET:
        controls->offset_ns = g_value_get_double(value);
        break;
    case PROP_FREE_RUN:
        controls->free_run = g_value_get_boolean(value);
        break;
    case PROP_LOOP_BANDWIDTH:
        controls->loop_bandwidth_hz = g_value_get_double(value);
        break;
    case PROP_CLAMP:
        controls->clamp = g_value_get_boolean(value);
        break;
    case PROP_HOLD_GAIN:
        controls->hold_gain = g_value_get_boolean(value);
        break;
    case PROP_LOW_LATENCY:
        controls->low_latency = g_value_get_boolean(value);
        break;
    case PROP_N_THREADS:
        settings->n_threads = g_value_get_uint(value);
        break;
    default:
        g_return_if_reached();
    }
}

void gst_sdtv_genlock_settings_get(const GstSdtvGenlockSettings *settings, guint id, GValue *value)
{
    const SdtvGenlockControls *controls = &settings->params.controls;
    switch (id) {
    case PROP_STANDARD:
        g_value_set_enum(value, (int)settings->params.standard);
        break;
    case PROP_POLARITY:
        g_value_set_enum(value, (int)settings->params.polarity);
        break;
    case PROP_SAMPLES_PER_LINE:
        g_value_set_enum(value, settings->samples_per_line);
        break;
    case PROP_OFFSET:
        g_value_set_double(value, controls->offset_ns);
        break;
    case PROP_FREE_RUN:
        g_value_set_boolean(value, controls->free_run);
        break;
    case PROP_LOOP_BANDWIDTH:
        g_value_set_double(value, controls->loop_bandwidth_hz);
        break;
    case PROP_CLAMP:
        g_value_set_boolean(value, controls->clamp);
        break;
    case PROP_HOLD_GAIN:
        g_value_set_boolean(value, controls->hold_gain);
        break;
    case PROP_LOW_LATENCY:
        g_value_set_boolean(value, controls->low_latency);
        break;
    case PROP_N_THREADS:
        g_value_set_uint(value, settings->n_threads);
        break;
    default:
        g_return_if_reached();
    }
}

void gst_sdtv_genlock_settings_install(GObjectClass *object_class)
{
    GParamSpec *specs[] = {
        [PROP_STANDARD] = g_param_spec_enum(
            "standard", "Standard", "The colour standard and line count",
            gst_sdtv_standard_get_type(), SDTV_STANDARD_AUTO, GST_SDTV_PARAM_READY),
        [PROP_POLARITY] =
            g_param_spec_enum("polarity", "Polarity", "Which way the syncs point",
                              polarity_get_type(), SDTV_POLARITY_AUTO, GST_SDTV_PARAM_READY),
        [PROP_SAMPLES_PER_LINE] = g_param_spec_enum(
            "samples-per-line", "Samples per line", "Of the locked output",
            samples_per_line_get_type(), GST_SDTV_SAMPLES_AUTO, GST_SDTV_PARAM_PLAYING),
        [PROP_OFFSET] = g_param_spec_double(
            "offset", "Offset",
            "Take the samples this many nanoseconds later, which moves the picture left", -10000,
            10000, 0, GST_SDTV_PARAM_CONTROLLABLE),
        [PROP_FREE_RUN] =
            g_param_spec_boolean("free-run", "Free run",
                                 "Ignore sync, and cut lines and fields of the standard's length",
                                 FALSE, GST_SDTV_PARAM_PLAYING),
        [PROP_LOOP_BANDWIDTH] = g_param_spec_double(
            "loop-bandwidth", "Loop bandwidth", "Of the line loop, in Hz; 0 suits it to the signal",
            0, 5000, 0, GST_SDTV_PARAM_PLAYING),
        [PROP_CLAMP] = g_param_spec_boolean(
            "clamp", "Clamp", "Hold the back porch at blanking; off keeps the level last measured",
            TRUE, GST_SDTV_PARAM_PLAYING),
        [PROP_HOLD_GAIN] = g_param_spec_boolean(
            "hold-gain", "Hold gain", "Set the gain only when lock is gained, or on measure-gain",
            FALSE, GST_SDTV_PARAM_PLAYING),
        [PROP_LOW_LATENCY] = g_param_spec_boolean(
            "low-latency", "Low latency",
            "Give each field within 3 ms of its end, without waiting for a late vertical sync",
            FALSE, GST_SDTV_PARAM_READY),
        [PROP_N_THREADS] = gst_sdtv_param_spec_n_threads(),
    };
    g_object_class_install_properties(object_class, G_N_ELEMENTS(specs), specs);
}
