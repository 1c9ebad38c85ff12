/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cvbssrc
 *
 * Composite samples from a cxadc card, a FIFO or a file, or live colour bars in software.
 *
 * |[
 * gst-launch-1.0 cvbssrc input=1 ! cvbsgenlock ! cvbsdec \
 *     ! videoconvert ! videoscale ! autovideosink
 * ]|
 */
#include "common/samples.h"
#include "device/bars.h"
#include "device/cxadc.h"
#include "device/elements.h"

#include <sdtv/genlock.h>

GType gst_sdtv_parse_get_type(void);

typedef struct {
    int input, gain;
    SdtvStandard standard;
    int format; /* a value of cvbsparse's property, which is an SdtvSampleFormat if it can be */
    double rate_hz;
} Settings;

typedef struct {
    GstSdtvDeviceSrc parent;
    /* Under the object lock. */
    Settings settings;
    GstElement *card;
} GstSdtvCvbsSrc;
typedef GstSdtvDeviceSrcClass GstSdtvCvbsSrcClass;

enum {
    PROP_INPUT = 1,
    PROP_GAIN,
    PROP_STANDARD,
    PROP_FORMAT,
    PROP_SAMPLE_RATE
};

GType gst_sdtv_cvbs_src_get_type(void);
G_DEFINE_TYPE(GstSdtvCvbsSrc, gst_sdtv_cvbs_src, GST_TYPE_SDTV_DEVICE_SRC)
GST_ELEMENT_REGISTER_DEFINE(cvbssrc, "cvbssrc", GST_RANK_NONE, gst_sdtv_cvbs_src_get_type())

static Settings settings_of(GstSdtvDeviceBin *bin)
{
    GST_OBJECT_LOCK(bin);
    const Settings settings = ((GstSdtvCvbsSrc *)bin)->settings;
    GST_OBJECT_UNLOCK(bin);
    return settings;
}

/* cvbsparse reads the streams, so its formats are ours. */
static const GParamSpecEnum *parser_formats(void)
{
    g_autoptr(GTypeClass) parser = g_type_class_ref(gst_sdtv_parse_get_type());
    return G_PARAM_SPEC_ENUM(g_object_class_find_property(G_OBJECT_CLASS(parser), "format"));
}

static bool is_stated(int format)
{
    return format != parser_formats()->default_value;
}

static const char *format_name(int format)
{
    return g_enum_get_value(parser_formats()->enum_class, format)->value_nick;
}

static void set_card(GstSdtvDeviceBin *bin, GstElement *card)
{
    GST_OBJECT_LOCK(bin);
    gst_object_replace((GstObject **)&((GstSdtvCvbsSrc *)bin)->card, GST_OBJECT(card));
    GST_OBJECT_UNLOCK(bin);
}

static bool build_card(GstSdtvDeviceBin *bin, const char *path, GError **error)
{
    const Settings settings = settings_of(bin);
    const int bits = settings.format == SDTV_SAMPLE_U8      ? 8
                     : settings.format == SDTV_SAMPLE_U16LE ? 16
                                                            : 0;
    if (!bits && is_stated(settings.format))
        return gst_sdtv_node_refuse(error, path, "the card gives u8 or u16le, not %s",
                                    format_name(settings.format));
    GstElement *card = gst_sdtv_cxadc_new(
        path, &(GstSdtvCxadcSettings){settings.input, settings.gain, bits, settings.rate_hz});
    gst_sdtv_device_bin_append(bin, card);
    set_card(bin, card);
    return true;
}

static bool build_hardware(GstSdtvDeviceBin *bin, const char *path, GError **error)
{
    if (gst_sdtv_node_is(path, gst_sdtv_kind_info(GST_SDTV_KIND_CXADC)->subsystem))
        return build_card(bin, path, error);
    const Settings settings = settings_of(bin);
    return gst_sdtv_device_bin_read_stream(bin, path, error) &&
           gst_sdtv_device_bin_make(bin, error, "cvbsparse", "format", settings.format,
                                    "sample-rate", settings.rate_hz, NULL);
}

static bool build_software(GstSdtvDeviceBin *bin, GError **error)
{
    const Settings settings = settings_of(bin);
    if (strcmp(format_name(settings.format), "lds") == 0)
        return gst_sdtv_node_refuse(error, "the software signal", "lds is for files and FIFOs");
    if (!gst_sdtv_bars_composite(bin, settings.standard, error))
        return false;
    GstCaps *caps = gst_caps_new_empty_simple("video/x-cvbs");
    if (is_stated(settings.format)) {
        g_autofree char *format = g_ascii_strup(format_name(settings.format), -1);
        gst_caps_set_simple(caps, "format", G_TYPE_STRING, format, NULL);
    }
    if (settings.rate_hz > 0) {
        /* Under 1 Hz the caps would fail before cvbsenc could say what is wrong. */
        const SdtvRatio rate_hz = sdtv_ratio_from_hz(MAX(settings.rate_hz, 1));
        gst_caps_set_simple(caps, "sample-rate", GST_TYPE_FRACTION, (int)rate_hz.num,
                            (int)rate_hz.den, NULL);
    }
    return gst_sdtv_device_bin_filter(bin, caps, error);
}

static void release(GstSdtvDeviceBin *bin)
{
    set_card(bin, NULL);
}

static void set_property(GObject *object, guint id, const GValue *value,
                         GParamSpec *spec G_GNUC_UNUSED)
{
    GstSdtvCvbsSrc *self = (GstSdtvCvbsSrc *)object;
    GST_OBJECT_LOCK(self);
    switch (id) {
    case PROP_INPUT:
        self->settings.input = g_value_get_int(value);
        break;
    case PROP_GAIN:
        self->settings.gain = g_value_get_int(value);
        if (self->card)
            gst_sdtv_cxadc_set_gain(self->card, self->settings.gain);
        break;
    case PROP_STANDARD:
        self->settings.standard = (SdtvStandard)g_value_get_enum(value);
        break;
    case PROP_FORMAT:
        self->settings.format = g_value_get_enum(value);
        break;
    default:
        self->settings.rate_hz = g_value_get_double(value);
    }
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec G_GNUC_UNUSED)
{
    const Settings settings = settings_of(GST_SDTV_DEVICE_BIN(object));
    if (id == PROP_INPUT || id == PROP_GAIN)
        g_value_set_int(value, id == PROP_INPUT ? settings.input : settings.gain);
    else if (id == PROP_STANDARD || id == PROP_FORMAT)
        g_value_set_enum(value, id == PROP_STANDARD ? (int)settings.standard : settings.format);
    else
        g_value_set_double(value, settings.rate_hz);
}

static void gst_sdtv_cvbs_src_init(GstSdtvCvbsSrc *self)
{
    self->settings.input = -1;
    self->settings.format = parser_formats()->default_value;
}

static void gst_sdtv_cvbs_src_class_init(GstSdtvCvbsSrcClass *class)
{
    GObjectClass *object_class = G_OBJECT_CLASS(class);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    class->build_hardware = build_hardware;
    class->build_software = build_software;
    class->release = release;

    GParamSpec *specs[] = {
        [PROP_INPUT] = g_param_spec_int("input", "Input", "The card's input; -1 keeps its setting",
                                        -1, GST_SDTV_CXADC_MAX_INPUT, -1, GST_SDTV_PARAM_NULL),
        [PROP_GAIN] = g_param_spec_int("gain", "Gain", "The card's gain; -1 keeps its setting", -1,
                                       GST_SDTV_CXADC_MAX_GAIN, 0, GST_SDTV_PARAM_PLAYING),
        [PROP_STANDARD] = g_param_spec_enum(
            "standard", "Standard", "The standard of the software signal; auto is NTSC",
            gst_sdtv_standard_get_type(), SDTV_STANDARD_AUTO, GST_SDTV_PARAM_NULL),
        [PROP_FORMAT] = g_param_spec_enum(
            "format", "Format", "The sample format to set on a card, or that a stream is in",
            parser_formats()->parent_instance.value_type, parser_formats()->default_value,
            GST_SDTV_PARAM_NULL),
        [PROP_SAMPLE_RATE] = g_param_spec_double(
            "sample-rate", "Sample rate",
            "The rate in Hz to set on a card, or that a stream has; 0 keeps or finds it", 0,
            SDTV_GENLOCK_MAX_RATE_HZ, 0, GST_SDTV_PARAM_NULL),
    };
    g_object_class_install_properties(object_class, G_N_ELEMENTS(specs), specs);
    gst_sdtv_device_bin_class_set_kind(class, GST_SDTV_KIND_CXADC,
                                       gst_caps_from_string(GST_SDTV_SAMPLES_CAPS));
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(class), "Composite sample source", "Source/Video",
        "Samples from a cxadc card, a FIFO or a file, or colour bars", GST_SDTV_AUTHOR);
}
