/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sditestsrc
 *
 * The sixteen test patterns of the CLC021 and the check field of SMPTE RP 178, as SDI frames with
 * EDH. With `self-test`, each pattern first goes through a serializer, a receiver and a decoder,
 * and an `sdi-self-test` message gives the result.
 *
 * |[
 * gst-launch-1.0 sditestsrc code=7 num-buffers=25 ! sdiserialize ! filesink location=bars.sdi
 * ]|
 *
 * Since: 0.1
 */
#include "common/element.h"
#include "sdi/caps.h"
#include "sdi/elements.h"
#include "sdi/flaws.h"

#include <gst/base/base.h>

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

#define DEFAULT_CODE 3
#define PATTERN_OF_CODE (-1)

typedef struct {
    guint code;
    int pattern;
    bool check_field, self_test;
    SdtvSdiFault fault;
} Settings;

G_DECLARE_FINAL_TYPE(GstSdtvSdiTestSrc, gst_sdtv_sdi_test_src, GST_SDTV, SDI_TEST_SRC, GstPushSrc)

struct _GstSdtvSdiTestSrc {
    GstPushSrc parent;
    const SdtvSdiRaster *raster;
    SdtvSdiEncoder *encoder;
    GstSdtvSdiPool pool;
    GstClockTime start_time; /* of this raster's frame 0 */
    guint64 index;

    /* Under the object lock. */
    Settings settings;
    GstSdtvSdiFlaws flaws;
    bool test_is_due;
    const char *verdict;
};

enum {
    PROP_CODE = 1,
    PROP_PATTERN,
    PROP_CHECK_FIELD,
    PROP_SELF_TEST,
    PROP_FAULT,
    PROP_IS_LIVE,
    PROP_STATS,
};

G_DEFINE_TYPE(GstSdtvSdiTestSrc, gst_sdtv_sdi_test_src, GST_TYPE_PUSH_SRC)
GST_ELEMENT_REGISTER_DEFINE(sditestsrc, "sditestsrc", GST_RANK_NONE,
                            gst_sdtv_sdi_test_src_get_type())

// clang-format off
static GST_SDTV_DEFINE_ENUM(fault_get_type, "GstSdtvSdiFault",
    {SDTV_SDI_FAULT_NONE, "None", "none"},
    {SDTV_SDI_FAULT_STUCK_BIT, "A bit of the serializer's input stays high", "stuck-bit"},
    {SDTV_SDI_FAULT_PATTERN, "One word of the pattern is wrong", "pattern"},
    {SDTV_SDI_FAULT_LINE_BIT, "One bit of the serial output is wrong", "line-bit"});

static GST_SDTV_DEFINE_ENUM(pattern_get_type, "GstSdtvSdiPattern",
    {PATTERN_OF_CODE, "As `code` says", "code"},
    {SDTV_SDI_PATTERN_BLACK, "Black", "black"},
    {SDTV_SDI_PATTERN_PLL, "The PLL's pathological signal", "pll"},
    {SDTV_SDI_PATTERN_EQUALISER, "The equaliser's pathological signal", "equaliser"},
    {SDTV_SDI_PATTERN_BARS, "Colour bars, 100/0/75/0", "bars"},
    {SDTV_SDI_PATTERN_CHECK_FIELD, "The check field of RP 178", "check-field"});

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS(GST_SDTV_SDI_FRAMES_OF(GST_SDTV_SDI_COMPONENT_RASTERS)));
// clang-format on

static Settings copy_settings(GstSdtvSdiTestSrc *self)
{
    GST_OBJECT_LOCK(self);
    const Settings settings = self->settings;
    GST_OBJECT_UNLOCK(self);
    return settings;
}

static const SdtvSdiRaster *raster_of(const Settings *settings)
{
    return sdtv_sdi_raster(settings->code >> 2);
}

static SdtvSdiPattern pattern_of(const Settings *settings)
{
    if (settings->pattern != PATTERN_OF_CODE)
        return (SdtvSdiPattern)settings->pattern;
    return settings->check_field ? SDTV_SDI_PATTERN_CHECK_FIELD : settings->code & 3;
}

static GstCaps *get_caps(GstBaseSrc *base, GstCaps *filter)
{
    const Settings settings = copy_settings(GST_SDTV_SDI_TEST_SRC(base));
    g_autoptr(GstCaps) caps = gst_sdtv_sdi_frame_caps(raster_of(&settings));
    return filter ? gst_caps_intersect(filter, caps) : gst_caps_ref(caps);
}

static GstClockTime time_of(const GstSdtvSdiTestSrc *self, guint64 index)
{
    return self->start_time + (self->raster ? gst_sdtv_sdi_frame_time(self->raster, index) : 0);
}

static void restart(GstSdtvSdiTestSrc *self, const SdtvSdiRaster *raster, GstClockTime time)
{
    g_clear_pointer(&self->encoder, sdtv_sdi_encoder_free);
    self->raster = raster;
    self->start_time = time;
    self->index = 0;
}

static gboolean set_caps(GstBaseSrc *base, GstCaps *caps)
{
    GstSdtvSdiTestSrc *self = GST_SDTV_SDI_TEST_SRC(base);
    const SdtvSdiRaster *raster =
        gst_sdtv_sdi_raster_from_structure(gst_caps_get_structure(caps, 0));
    if (raster != self->raster) {
        GST_DEBUG_OBJECT(self, "now making %" GST_PTR_FORMAT, caps);
        restart(self, raster, time_of(self, self->index));
        gst_element_post_message(GST_ELEMENT(self), gst_message_new_latency(GST_OBJECT(self)));
    }
    return TRUE;
}

static void run_self_test(GstSdtvSdiTestSrc *self)
{
    GST_OBJECT_LOCK(self);
    const Settings settings = self->settings;
    const bool due = self->test_is_due && settings.self_test;
    self->test_is_due = false;
    GST_OBJECT_UNLOCK(self);
    if (!due)
        return;
    const bool passed =
        sdtv_sdi_self_test(raster_of(&settings)->format, pattern_of(&settings), settings.fault);
    GST_OBJECT_LOCK(self);
    self->verdict = passed ? "passed" : "failed";
    GST_OBJECT_UNLOCK(self);
    GstStructure *result = gst_structure_new("sdi-self-test", "passed", G_TYPE_BOOLEAN, passed,
                                             "code", G_TYPE_UINT, settings.code, NULL);
    gst_element_post_message(GST_ELEMENT(self), gst_message_new_element(GST_OBJECT(self), result));
}

static GstFlowReturn create(GstPushSrc *base, GstBuffer **out)
{
    GstSdtvSdiTestSrc *self = GST_SDTV_SDI_TEST_SRC(base);
    const Settings settings = copy_settings(self);
    if (raster_of(&settings) != self->raster && !gst_base_src_negotiate(GST_BASE_SRC(base)))
        return GST_PAD_IS_FLUSHING(GST_BASE_SRC_PAD(base)) ? GST_FLOW_FLUSHING
                                                           : GST_FLOW_NOT_NEGOTIATED;
    if (time_of(self, self->index) >= GST_BASE_SRC(base)->segment.stop)
        return GST_FLOW_EOS;
    run_self_test(self);
    if (!self->encoder)
        self->encoder =
            sdtv_sdi_encoder_new(&(SdtvSdiEncoderParams){.format = self->raster->format}, NULL);
    *out = gst_sdtv_sdi_pool_acquire(&self->pool, gst_sdtv_sdi_frame_bytes(self->raster));
    GstMapInfo map;
    gst_buffer_map(*out, &map, GST_MAP_WRITE);
    gst_sdtv_sdi_flaws_apply(&self->flaws, GST_ELEMENT(self), self->encoder, self->index);
    sdtv_sdi_pattern_render(self->encoder, (uint16_t *)map.data, pattern_of(&settings));
    gst_buffer_unmap(*out, &map);
    GST_BUFFER_PTS(*out) = time_of(self, self->index++);
    GST_BUFFER_DURATION(*out) = time_of(self, self->index) - GST_BUFFER_PTS(*out);
    return GST_FLOW_OK;
}

static void get_times(GstBaseSrc *base, GstBuffer *buffer, GstClockTime *start, GstClockTime *end)
{
    if (!gst_base_src_is_live(base))
        return;
    *start = GST_BUFFER_PTS(buffer);
    *end = *start + GST_BUFFER_DURATION(buffer);
}

static gboolean query(GstBaseSrc *base, GstQuery *query)
{
    if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY)
        return GST_BASE_SRC_CLASS(gst_sdtv_sdi_test_src_parent_class)->query(base, query);
    const Settings settings = copy_settings(GST_SDTV_SDI_TEST_SRC(base));
    gst_query_set_latency(query, gst_base_src_is_live(base),
                          gst_sdtv_sdi_frame_time(raster_of(&settings), 1), GST_CLOCK_TIME_NONE);
    return TRUE;
}

static gboolean is_seekable(G_GNUC_UNUSED GstBaseSrc *base)
{
    return TRUE;
}

static gboolean do_seek(GstBaseSrc *base, GstSegment *segment)
{
    GstSdtvSdiTestSrc *self = GST_SDTV_SDI_TEST_SRC(base);
    if (segment->rate < 0)
        return FALSE;
    segment->time = segment->start;
    restart(self, self->raster, segment->position);
    return TRUE;
}

static gboolean stop(GstBaseSrc *base)
{
    GstSdtvSdiTestSrc *self = GST_SDTV_SDI_TEST_SRC(base);
    restart(self, NULL, 0);
    gst_sdtv_sdi_pool_clear(&self->pool);
    GST_OBJECT_LOCK(self);
    self->test_is_due = true;
    GST_OBJECT_UNLOCK(self);
    return TRUE;
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvSdiTestSrc *self = GST_SDTV_SDI_TEST_SRC(object);
    if (id == PROP_IS_LIVE) {
        gst_base_src_set_live(GST_BASE_SRC(self), g_value_get_boolean(value));
        return;
    }
    if (id >= GST_SDTV_SDI_FLAWS_FIRST_PROPERTY) {
        gst_sdtv_sdi_flaws_set(&self->flaws, object, id, value);
        return;
    }
    GST_OBJECT_LOCK(self);
    if (id == PROP_CODE)
        self->settings.code = g_value_get_uint(value);
    else if (id == PROP_PATTERN)
        self->settings.pattern = g_value_get_enum(value);
    else if (id == PROP_CHECK_FIELD)
        self->settings.check_field = g_value_get_boolean(value);
    else if (id == PROP_SELF_TEST)
        self->settings.self_test = g_value_get_boolean(value);
    else
        self->settings.fault = (SdtvSdiFault)g_value_get_enum(value);
    self->test_is_due = true;
    self->verdict = "not run";
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvSdiTestSrc *self = GST_SDTV_SDI_TEST_SRC(object);
    if (id == PROP_IS_LIVE) {
        g_value_set_boolean(value, gst_base_src_is_live(GST_BASE_SRC(self)));
        return;
    }
    if (id >= GST_SDTV_SDI_FLAWS_FIRST_PROPERTY) {
        gst_sdtv_sdi_flaws_get(&self->flaws, object, id, value);
        return;
    }
    GST_OBJECT_LOCK(self);
    if (id == PROP_CODE)
        g_value_set_uint(value, self->settings.code);
    else if (id == PROP_PATTERN)
        g_value_set_enum(value, self->settings.pattern);
    else if (id == PROP_CHECK_FIELD)
        g_value_set_boolean(value, self->settings.check_field);
    else if (id == PROP_SELF_TEST)
        g_value_set_boolean(value, self->settings.self_test);
    else if (id == PROP_FAULT)
        g_value_set_enum(value, (int)self->settings.fault);
    else
        g_value_take_boxed(value, gst_structure_new("sditestsrc-stats", "self-test", G_TYPE_STRING,
                                                    self->verdict, NULL));
    GST_OBJECT_UNLOCK(self);
}

static void install_properties(GObjectClass *object)
{
    GParamSpec *specs[] = {
        NULL,
        g_param_spec_uint("code", "Code",
                          "0 black, 1 PLL, 2 equaliser or 3 bars; plus 4 for 625 lines, plus 8 for "
                          "18 MHz",
                          0, 15, DEFAULT_CODE, GST_SDTV_PARAM_PLAYING),
        g_param_spec_enum("pattern", "Pattern", "The pattern by name, in the code's raster",
                          pattern_get_type(), PATTERN_OF_CODE, GST_SDTV_PARAM_PLAYING),
        g_param_spec_boolean("check-field", "Check field",
                             "Send the check field of RP 178 in the code's raster", FALSE,
                             GST_SDTV_PARAM_PLAYING),
        g_param_spec_boolean("self-test", "Self-test",
                             "Test the serializer and the receiver with each new pattern", FALSE,
                             GST_SDTV_PARAM_PLAYING),
        g_param_spec_enum("fault", "Fault",
                          "A fault for the self-test to find; the output has none",
                          fault_get_type(), SDTV_SDI_FAULT_NONE, GST_SDTV_PARAM_PLAYING),
        g_param_spec_boolean("is-live", "Live", "Make frames in real time", FALSE,
                             GST_SDTV_PARAM_READY),
        gst_sdtv_param_spec_stats(),
    };
    object->set_property = set_property;
    object->get_property = get_property;
    g_object_class_install_properties(object, G_N_ELEMENTS(specs), specs);
    gst_sdtv_sdi_flaws_install(object);
}

static void gst_sdtv_sdi_test_src_class_init(GstSdtvSdiTestSrcClass *klass)
{
    GST_DEBUG_CATEGORY_INIT(debug_category, "sditestsrc", 0, "SDI test source");
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GstBaseSrcClass *base = GST_BASE_SRC_CLASS(klass);
    install_properties(G_OBJECT_CLASS(klass));
    gst_element_class_set_static_metadata(element, "SDI test source", "Source/Video",
                                          "Makes the CLC021's patterns and the RP 178 check field",
                                          GST_SDTV_AUTHOR);
    gst_element_class_add_static_pad_template(element, &src_template);
    base->get_caps = get_caps;
    base->set_caps = set_caps;
    base->get_times = get_times;
    base->query = query;
    base->is_seekable = is_seekable;
    base->do_seek = do_seek;
    base->stop = stop;
    GST_PUSH_SRC_CLASS(klass)->create = create;
}

static void gst_sdtv_sdi_test_src_init(GstSdtvSdiTestSrc *self)
{
    self->settings.code = DEFAULT_CODE;
    self->settings.pattern = PATTERN_OF_CODE;
    self->verdict = "not run";
    gst_base_src_set_format(GST_BASE_SRC(self), GST_FORMAT_TIME);
}
