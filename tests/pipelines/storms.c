/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every element, under random state changes, flushing seeks, renegotiation and property changes.
 * A pipeline may refuse a setting with an error, but must neither crash nor hang, and must play to
 * its end afterwards. */
#include "support/generator.h"
#include "support/gst_run.h"
#include "support/rf_generator.h"

#include <math.h>

#define N_BLOWS 60

#define RGB                                                                                        \
    "videotestsrc num-buffers=12 ! video/x-raw,format=BGRx,width=640,height=480,framerate=60/1 "
#define TV                                                                                         \
    "videotestsrc num-buffers=6 ! video/x-raw,format=UYVY,width=720,height=576,framerate=25/1 "
#define CAPTURE "filesrc name=in ! cvbsparse format=f32le sample-rate=13500000 "
#define PICTURES "! capsfilter name=pictures ! fakesink"

static const char *const pipelines[] = {
    CAPTURE "! cvbsgenlock n-threads=2 ! cvbsdec n-threads=2 " PICTURES,
    CAPTURE "! queue ! cvbsgenlock ! queue ! cvbsdec comb=3d ! framestore " PICTURES,
    CAPTURE "! cvbsgenlock ! sdienc ! sdiserialize ! fakesink",
    CAPTURE "! cvbsgenlock ! tbcsink name=tbc",
    CAPTURE "! tmc2072 ! fakesink",
    CAPTURE "! tmc22071a ! fakesink",
    RGB "! tvscale n-threads=2 " PICTURES,
    RGB "! scanconvert n-threads=2 " PICTURES,
    RGB "! tmc2376 ! fakesink",
    TV "! cvbsenc ! cvbsgenlock ! cvbsdec " PICTURES,
    TV "! sdienc ! sdiserialize ! queue ! sdiparse ! sdidec " PICTURES,
    TV "! sdienc ! rtpsdipay ! rtpsdidepay ! sdiparse ! sdidec " PICTURES,
    "sditestsrc num-buffers=5 ! clc021 ! fakesink",
    "tbcsrc name=fields ! cvbsdec comb=3d " PICTURES,
    "sditestsrc num-buffers=6 ! sdiembed name=embed ! sdiextract name=extract "
    "audiotestsrc num-buffers=12 ! embed.audio extract.audio ! queue ! fakesink "
    "extract.video ! queue ! sdidec " PICTURES,
    "videotestsrc is-live=true num-buffers=8 ! scanconvert " PICTURES,
    "filesrc name=rf ! cvbsparse ! cvbsdemod n-threads=2 ! cvbsgenlock ! cvbsdec " PICTURES,
    "sdtvdecodebin name=bin queue name=after-bin " PICTURES,
    "filesrc name=rf ! cvbsparse ! cvbsflacenc ! fakesink",
    CAPTURE "! cvbsoverlay name=mix ! fakesink videotestsrc num-buffers=3 pattern=ball "
            "! video/x-raw,format=RGBA,width=720,height=576,framerate=25/1 ! mix.overlay",
    TV "! tvrestore n-threads=2 " PICTURES,
    TV "! tvfilm ! tvdeinterlace n-threads=2 " PICTURES,
    TV "! videoconvert ! sdtvffv1enc n-threads=2 ! sdtvarchivesink name=master",
    /* These need the device back ends. */
    "cvbssrc device=none num-buffers=12 ! cvbsgenlock ! fakesink",
    "tvsrc device=none num-buffers=5 ! fakesink",
    "sdisrc device=none num-buffers=5 ! sdidec " PICTURES,
    TV "! tvsink device=none video-sink=fakesink",
    TV "! sdienc ! sdisink device=none",
};

static bool can_be_built(const char *description)
{
    g_autoptr(GstElementFactory) device = gst_element_factory_find("cvbssrc");
    return device || !strstr(description, "device=");
}

/* PAL with stretches of NaN and infinity in it. */
static char *write_capture(void)
{
    size_t count = 0;
    g_autofree float *volts =
        generator_make(&(GeneratorParams){SDTV_STANDARD_PAL, 13.5e6}, 10, &count);
    for (size_t i = count / 2; i < count; i += i % 100000 < 3000 ? 1 : 997)
        volts[i] = i % 3 == 0 ? NAN : i % 3 == 1 ? INFINITY : -INFINITY;
    char *path = run_scratch_path("capture");
    fail_unless(g_file_set_contents(path, (const char *)volts, (gssize)(4 * count), NULL));
    return path;
}

static char *write_rf(void)
{
    g_autoptr(GBytes) samples = rf_generator_capture(
        &(RfParams){SDTV_SOURCE_VHS, SDTV_STANDARD_PAL, 20e6, .worn = true}, 10, SDTV_SAMPLE_U8);
    char *path = run_scratch_path("rf");
    fail_unless(g_file_set_contents(path, g_bytes_get_data(samples, NULL),
                                    (gssize)g_bytes_get_size(samples), NULL));
    return path;
}

static char *write_tbc(const char *capture)
{
    char *path = run_scratch_path("fields.tbc");
    g_autoptr(GstElement) writer = run_parse(CAPTURE "! cvbsgenlock ! tbcsink name=tbc");
    run_set(writer, "in", "location", capture, NULL);
    run_set(writer, "tbc", "location", path, "overwrite", TRUE, NULL);
    fail_if(run_to_end(writer));
    return path;
}

static GPtrArray *our_elements(GstElement *pipeline)
{
    GPtrArray *ours = g_ptr_array_new();
    for (GList *child = GST_BIN_CHILDREN(pipeline); child; child = child->next)
        if (g_str_has_prefix(G_OBJECT_TYPE_NAME(child->data), "GstSdtv"))
            g_ptr_array_add(ours, child->data);
    return ours;
}

static bool changes_while_playing(const GParamSpec *spec)
{
    return spec->flags & G_PARAM_WRITABLE && spec->flags & GST_PARAM_MUTABLE_PLAYING;
}

static bool random_value(GValue *value, GParamSpec *spec, GRand *random)
{
    const double share = g_rand_int_range(random, 0, 9) / 8.0;
    if (G_IS_PARAM_SPEC_BOOLEAN(spec)) {
        g_value_set_boolean(value, share > 0.5);
    } else if (G_IS_PARAM_SPEC_ENUM(spec)) {
        const GEnumClass *choices = G_PARAM_SPEC_ENUM(spec)->enum_class;
        g_value_set_enum(
            value, choices->values[g_rand_int_range(random, 0, (gint32)choices->n_values)].value);
    } else if (G_IS_PARAM_SPEC_DOUBLE(spec)) {
        const GParamSpecDouble *range = G_PARAM_SPEC_DOUBLE(spec);
        g_value_set_double(value, range->minimum * (1 - share) + range->maximum * share);
    } else if (G_IS_PARAM_SPEC_INT(spec)) {
        const GParamSpecInt *range = G_PARAM_SPEC_INT(spec);
        g_value_set_int(value, (int)(range->minimum * (1 - share) + range->maximum * share));
    } else if (G_IS_PARAM_SPEC_UINT(spec)) {
        const GParamSpecUInt *range = G_PARAM_SPEC_UINT(spec);
        g_value_set_uint(value, (guint)(range->minimum * (1 - share) + range->maximum * share));
    } else {
        return false;
    }
    return true;
}

/* Reads every property, and sets some to random values, or all to their defaults. */
static void shake_properties(GObject *element, GRand *random)
{
    guint count = 0;
    g_autofree GParamSpec **specs =
        g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
    for (guint i = 0; i < count; i++) {
        g_auto(GValue) value = G_VALUE_INIT;
        g_value_init(&value, specs[i]->value_type);
        if (specs[i]->flags & G_PARAM_READABLE)
            g_object_get_property(element, specs[i]->name, &value);
        if (!changes_while_playing(specs[i]))
            continue;
        if (!random)
            g_object_set_property(element, specs[i]->name,
                                  g_param_spec_get_default_value(specs[i]));
        else if (g_rand_int_range(random, 0, 4) == 0 && random_value(&value, specs[i], random))
            g_object_set_property(element, specs[i]->name, &value);
    }
}

static void ask_for_format(GstElement *pipeline, const char *format)
{
    g_autoptr(GstElement) filter = gst_bin_get_by_name(GST_BIN(pipeline), "pictures");
    g_autoptr(GstCaps) caps =
        gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING, format, NULL);
    if (filter) {
        gst_util_set_object_arg(G_OBJECT(filter), "caps-change-mode", "delayed");
        g_object_set(filter, "caps", caps, NULL);
    }
}

static void strike(GstElement *pipeline, GPtrArray *ours, GRand *random)
{
    static const GstState states[] = {GST_STATE_NULL,    GST_STATE_READY,   GST_STATE_PAUSED,
                                      GST_STATE_PLAYING, GST_STATE_PLAYING, GST_STATE_PLAYING};
    static const char *const formats[] = {"UYVY", "v210", "I422_10LE"};
    const int kind = g_rand_int_range(random, 0, 5);
    if (kind < 2)
        gst_element_set_state(pipeline, states[g_rand_int_range(random, 0, G_N_ELEMENTS(states))]);
    else if (kind == 2)
        gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                g_rand_int_range(random, 0, 250) * GST_MSECOND);
    else if (kind == 3)
        ask_for_format(pipeline, formats[g_rand_int_range(random, 0, G_N_ELEMENTS(formats))]);
    else
        g_ptr_array_foreach(ours, (GFunc)shake_properties, random);
    g_usleep((gulong)g_rand_int_range(random, 0, 12000));
}

static void set_location(GstElement *pipeline, const char *name, const char *path)
{
    g_autoptr(GstElement) element = gst_bin_get_by_name(GST_BIN(pipeline), name);
    if (element)
        g_object_set(element, "location", path, NULL);
}

/* The bin makes its pads anew at each start, and a launch line would link only the first. */
static void link_video(GstElement *bin, GstPad *pad, GstElement *pipeline)
{
    g_autoptr(GstElement) next = gst_bin_get_by_name(GST_BIN(pipeline), "after-bin");
    g_autoptr(GstPad) sink = gst_element_get_static_pad(next, "sink");
    if (g_str_equal(GST_PAD_NAME(pad), "video"))
        gst_pad_link(pad, sink);
}

GST_START_TEST(survives)
{
    if (!can_be_built(pipelines[__i__]))
        return;
    const char *seed = g_getenv("SDTV_TEST_SEED");
    g_autoptr(GRand) random =
        g_rand_new_with_seed(__i__ + 100 * (seed ? (guint32)g_ascii_strtoull(seed, NULL, 10) : 0));
    g_autoptr(GstElement) pipeline = run_parse(pipelines[__i__]);
    g_autofree char *capture = write_capture();
    g_autofree char *fields = strstr(pipelines[__i__], "tbcsrc") ? write_tbc(capture) : NULL;
    g_autofree char *stormy = run_scratch_path("stormy.tbc"), *calm = run_scratch_path("calm.tbc");
    g_autoptr(GPtrArray) ours = our_elements(pipeline);
    set_location(pipeline, "in", capture);
    set_location(pipeline, "fields", fields);
    set_location(pipeline, "tbc", stormy);
    set_location(pipeline, "master", stormy);
    g_autofree char *rf = strstr(pipelines[__i__], "name=rf") ? write_rf() : NULL;
    set_location(pipeline, "rf", rf);
    set_location(pipeline, "bin", capture);
    g_autoptr(GstElement) bin = gst_bin_get_by_name(GST_BIN(pipeline), "bin");
    if (bin)
        g_signal_connect(bin, "pad-added", G_CALLBACK(link_video), pipeline);

    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    for (int blow = 0; blow < N_BLOWS; blow++)
        strike(pipeline, ours, random);
    gst_element_set_state(pipeline, GST_STATE_NULL);

    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    gst_bus_set_flushing(bus, TRUE);
    g_ptr_array_foreach(ours, (GFunc)shake_properties, NULL);
    set_location(pipeline, "tbc", calm);
    set_location(pipeline, "master", calm);
    g_autofree char *error = run_to_end(pipeline);
    fail_if(error, "%s: %s", pipelines[__i__], error);
}
GST_END_TEST

GST_START_TEST(leaves_no_element_out)
{
    GList *features = gst_registry_get_feature_list_by_plugin(gst_registry_get(), "sdtv");
    fail_unless(features);
    for (GList *feature = features; feature; feature = feature->next) {
        bool is_used = !GST_IS_ELEMENT_FACTORY(feature->data);
        for (size_t i = 0; i < G_N_ELEMENTS(pipelines); i++)
            is_used |= strstr(pipelines[i], GST_OBJECT_NAME(feature->data)) != NULL;
        fail_unless(is_used, "%s meets no storm", GST_OBJECT_NAME(feature->data));
    }
    gst_plugin_feature_list_free(features);
}
GST_END_TEST

static Suite *storms_suite(void)
{
    Suite *suite = suite_create("storms");
    TCase *cases = tcase_create("general");
    suite_add_tcase(suite, cases);
    tcase_add_loop_test(cases, survives, 0, G_N_ELEMENTS(pipelines));
    tcase_add_test(cases, leaves_no_element_out);
    return suite;
}

GST_CHECK_MAIN(storms)
