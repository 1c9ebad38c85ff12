/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cvbs/cvbsdec_controls.h"

#include "common/element.h"

#include <gst/video/colorbalance.h>
#include <math.h>

/* A channel's value for a property that is 1 from its neutral value, as in videobalance. */
#define CHANNEL_RANGE 1000

enum {
    PROP_COMB = 1,
    PROP_SETUP,
    PROP_AUTO_CHROMA_GAIN,
    PROP_CONCEAL_DROPOUTS,
    PROP_CHROMA_FILTER,
    PROP_AUTO_CHROMA_DELAY,
    PROP_CHROMA_DELAY,
    PROP_CHROMA_DROP,
    PROP_TELETEXT_PAGE,
    PROP_N_THREADS,
    PROP_FIRST_BALANCE,
};

static const struct {
    const char *label, *name, *nick, *blurb;
    double neutral;
    size_t offset;
} balances[] = {
    {"BRIGHTNESS", "brightness", "Brightness", "Added to luma, as a fraction of white", 0,
     offsetof(SdtvDecoderControls, brightness)},
    {"CONTRAST", "contrast", "Contrast", "Gain of luma above black", 1,
     offsetof(SdtvDecoderControls, contrast)},
    {"SATURATION", "saturation", "Saturation", "Gain of chroma", 1,
     offsetof(SdtvDecoderControls, saturation)},
    {"HUE", "hue", "Hue", "Turns the colours; 1 is 180 degrees", 0,
     offsetof(SdtvDecoderControls, hue)},
};

GST_SDTV_DEFINE_ENUM(gst_sdtv_comb_get_type, "GstSdtvComb",
                     {SDTV_COMB_2D, "Within each field", "2d"},
                     {SDTV_COMB_3D, "Across eight fields: the best picture", "3d"},
                     {SDTV_COMB_NOTCH, "Within each line", "notch"},
                     {SDTV_COMB_MONO, "None: the whole signal is luma", "mono"});

static GType setup_get_type(void);
GST_SDTV_DEFINE_ENUM(setup_get_type, "GstSdtvSetup",
                     {SDTV_SETUP_AUTO, "As the source states, or else as its standard has it",
                      "auto"},
                     {SDTV_SETUP_ON, "Black is 7.5 % above blanking", "on"},
                     {SDTV_SETUP_OFF, "Black is at blanking", "off"});

static void color_balance_init(GstColorBalanceInterface *interface);
G_DEFINE_ABSTRACT_TYPE_WITH_CODE(GstSdtvDecControls, gst_sdtv_dec_controls, GST_TYPE_VIDEO_DECODER,
                                 G_IMPLEMENT_INTERFACE(GST_TYPE_COLOR_BALANCE, color_balance_init))

GstSdtvDecSettings gst_sdtv_dec_controls_read(GstSdtvDecControls *self)
{
    GST_OBJECT_LOCK(self);
    const GstSdtvDecSettings settings = self->settings;
    GST_OBJECT_UNLOCK(self);
    return settings;
}

static double *balance_in(GstSdtvDecSettings *settings, guint index)
{
    return G_STRUCT_MEMBER_P(&settings->controls, balances[index].offset);
}

static int channel_value(GstSdtvDecSettings *settings, guint index)
{
    return (int)lround((*balance_in(settings, index) - balances[index].neutral) * CHANNEL_RANGE);
}

static void set_balance(GstSdtvDecControls *self, guint index, double value)
{
    GST_OBJECT_LOCK(self);
    const int before = channel_value(&self->settings, index);
    if (!isnan(value))
        *balance_in(&self->settings, index) = value;
    const int after = channel_value(&self->settings, index);
    GST_OBJECT_UNLOCK(self);
    if (after != before)
        gst_color_balance_value_changed(GST_COLOR_BALANCE(self),
                                        g_list_nth_data(self->channels, index), after);
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvDecControls *self = (GstSdtvDecControls *)object;
    if (id >= PROP_FIRST_BALANCE) {
        set_balance(self, id - PROP_FIRST_BALANCE, g_value_get_double(value));
        return;
    }
    GST_OBJECT_LOCK(self);
    if (id == PROP_COMB)
        self->settings.comb = (SdtvComb)g_value_get_enum(value);
    else if (id == PROP_SETUP)
        self->settings.controls.setup = (SdtvSetup)g_value_get_enum(value);
    else if (id == PROP_AUTO_CHROMA_GAIN)
        self->settings.controls.auto_chroma_gain = g_value_get_boolean(value);
    else if (id == PROP_CONCEAL_DROPOUTS)
        self->settings.controls.conceal_dropouts = g_value_get_boolean(value);
    else if (id == PROP_CHROMA_FILTER)
        self->settings.controls.whole_chroma_band = !g_value_get_boolean(value);
    else if (id == PROP_AUTO_CHROMA_DELAY)
        self->settings.controls.fixed_chroma_delay = !g_value_get_boolean(value);
    else if (id == PROP_CHROMA_DELAY)
        self->settings.controls.chroma_delay_pixels = (float)g_value_get_double(value);
    else if (id == PROP_CHROMA_DROP)
        self->settings.controls.chroma_drop_lines = (float)g_value_get_double(value);
    else if (id == PROP_TELETEXT_PAGE)
        self->settings.teletext_page =
            g_value_get_uint(value) < 100 ? 0 : (int)g_value_get_uint(value);
    else
        self->settings.n_threads = g_value_get_uint(value);
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvDecSettings settings = gst_sdtv_dec_controls_read((GstSdtvDecControls *)object);
    if (id == PROP_COMB)
        g_value_set_enum(value, (int)settings.comb);
    else if (id == PROP_SETUP)
        g_value_set_enum(value, (int)settings.controls.setup);
    else if (id == PROP_AUTO_CHROMA_GAIN)
        g_value_set_boolean(value, settings.controls.auto_chroma_gain);
    else if (id == PROP_CONCEAL_DROPOUTS)
        g_value_set_boolean(value, settings.controls.conceal_dropouts);
    else if (id == PROP_CHROMA_FILTER)
        g_value_set_boolean(value, !settings.controls.whole_chroma_band);
    else if (id == PROP_AUTO_CHROMA_DELAY)
        g_value_set_boolean(value, !settings.controls.fixed_chroma_delay);
    else if (id == PROP_CHROMA_DELAY)
        g_value_set_double(value, settings.controls.chroma_delay_pixels);
    else if (id == PROP_CHROMA_DROP)
        g_value_set_double(value, settings.controls.chroma_drop_lines);
    else if (id == PROP_TELETEXT_PAGE)
        g_value_set_uint(value, (guint)settings.teletext_page);
    else if (id == PROP_N_THREADS)
        g_value_set_uint(value, settings.n_threads);
    else
        g_value_set_double(value, *balance_in(&settings, id - PROP_FIRST_BALANCE));
}

static const GList *list_channels(GstColorBalance *balance)
{
    return ((GstSdtvDecControls *)balance)->channels;
}

static void set_channel(GstColorBalance *balance, GstColorBalanceChannel *channel, gint value)
{
    const int index = g_list_index(((GstSdtvDecControls *)balance)->channels, channel);
    g_return_if_fail(index >= 0);
    const double offset = CLAMP((double)value / CHANNEL_RANGE, -1, 1);
    g_object_set(balance, balances[index].name, balances[index].neutral + offset, NULL);
}

static gint get_channel(GstColorBalance *balance, GstColorBalanceChannel *channel)
{
    GstSdtvDecControls *self = (GstSdtvDecControls *)balance;
    const int index = g_list_index(self->channels, channel);
    g_return_val_if_fail(index >= 0, 0);
    GstSdtvDecSettings settings = gst_sdtv_dec_controls_read(self);
    return channel_value(&settings, (guint)index);
}

static GstColorBalanceType get_balance_type(G_GNUC_UNUSED GstColorBalance *balance)
{
    return GST_COLOR_BALANCE_SOFTWARE;
}

static void color_balance_init(GstColorBalanceInterface *interface)
{
    interface->list_channels = list_channels;
    interface->set_value = set_channel;
    interface->get_value = get_channel;
    interface->get_balance_type = get_balance_type;
}

static void finalize(GObject *object)
{
    g_list_free_full(((GstSdtvDecControls *)object)->channels, g_object_unref);
    G_OBJECT_CLASS(gst_sdtv_dec_controls_parent_class)->finalize(object);
}

static void gst_sdtv_dec_controls_init(GstSdtvDecControls *self)
{
    self->settings = (GstSdtvDecSettings){.comb = SDTV_COMB_2D, .n_threads = 1};
    sdtv_decoder_controls_init(&self->settings.controls);
    for (size_t i = 0; i < G_N_ELEMENTS(balances); i++) {
        GstColorBalanceChannel *channel = g_object_new(GST_TYPE_COLOR_BALANCE_CHANNEL, NULL);
        channel->label = g_strdup(balances[i].label);
        channel->min_value = -CHANNEL_RANGE;
        channel->max_value = CHANNEL_RANGE;
        self->channels = g_list_append(self->channels, channel);
    }
}

static void install_chroma_properties(GObjectClass *object_class)
{
    g_object_class_install_property(
        object_class, PROP_CHROMA_FILTER,
        g_param_spec_boolean("chroma-filter", "Chroma filter",
                             "Narrow chroma to the band in which it stands above its noise", TRUE,
                             GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(
        object_class, PROP_AUTO_CHROMA_DELAY,
        g_param_spec_boolean("auto-chroma-delay", "Automatic chroma delay",
                             "Measure how far chroma lies from luma; if false, chroma-delay and "
                             "chroma-drop say",
                             TRUE, GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(
        object_class, PROP_CHROMA_DELAY,
        g_param_spec_double("chroma-delay", "Chroma delay",
                            "Pixels to move chroma left, when auto-chroma-delay is false", -16, 16,
                            0, GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(
        object_class, PROP_CHROMA_DROP,
        g_param_spec_double("chroma-drop", "Chroma drop",
                            "Lines of a field to move chroma up, when auto-chroma-delay is false",
                            -3, 3, 0, GST_SDTV_PARAM_PLAYING));
}

static void gst_sdtv_dec_controls_class_init(GstSdtvDecControlsClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;

    g_object_class_install_property(
        object_class, PROP_COMB,
        g_param_spec_enum("comb", "Comb",
                          "How luma and chroma are separated, where the signal allows it",
                          gst_sdtv_comb_get_type(), SDTV_COMB_2D, GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(
        object_class, PROP_SETUP,
        g_param_spec_enum("setup", "Setup", "Whether black lies above blanking", setup_get_type(),
                          SDTV_SETUP_AUTO, GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(
        object_class, PROP_AUTO_CHROMA_GAIN,
        g_param_spec_boolean("auto-chroma-gain", "Automatic chroma gain",
                             "Scale chroma so that the burst has its nominal level", TRUE,
                             GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(
        object_class, PROP_CONCEAL_DROPOUTS,
        g_param_spec_boolean(
            "conceal-dropouts", "Conceal dropouts",
            "Fill dropouts from nearby lines and fields; they are counted either way", TRUE,
            GST_SDTV_PARAM_PLAYING));
    install_chroma_properties(object_class);
    g_object_class_install_property(
        object_class, PROP_TELETEXT_PAGE,
        g_param_spec_uint(
            "teletext-page", "Teletext page",
            "The page to give as subtitles, from 100; 0 for the first that is flagged so", 0, 899,
            0, GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(object_class, PROP_N_THREADS, gst_sdtv_param_spec_n_threads());
    for (guint i = 0; i < G_N_ELEMENTS(balances); i++) {
        const double neutral = balances[i].neutral;
        g_object_class_install_property(
            object_class, PROP_FIRST_BALANCE + i,
            g_param_spec_double(balances[i].name, balances[i].nick, balances[i].blurb, neutral - 1,
                                neutral + 1, neutral, GST_SDTV_PARAM_CONTROLLABLE));
    }
    gst_type_mark_as_plugin_api(G_TYPE_FROM_CLASS(klass), 0);
}
