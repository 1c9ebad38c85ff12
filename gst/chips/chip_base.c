/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/chip_base.h"

#include "common/element.h"
#include "common/messages.h"

enum {
    PROP_DEVICE = 1,
    PROP_REGISTERS,
    PROP_STATS,
};

GST_DEBUG_CATEGORY(gst_sdtv_chip_debug);

G_DEFINE_ABSTRACT_TYPE(GstSdtvChip, gst_sdtv_chip, GST_TYPE_AGGREGATOR)

void gst_sdtv_chip_lock(GstSdtvChip *chip)
{
    g_mutex_lock(&chip->lock);
}

bool gst_sdtv_chip_unlock(GstSdtvChip *chip)
{
    GError *error = g_steal_pointer(&chip->error);
    g_mutex_unlock(&chip->lock);
    if (!error)
        return true;
    gst_sdtv_post_error(GST_ELEMENT(chip), error);
    return false;
}

static bool read_wires(void *user_data, unsigned address, uint8_t *bytes, unsigned count)
{
    GstSdtvChip *chip = user_data;
    GST_SDTV_CHIP_GET_CLASS(chip)->read(chip, (uint8_t)address, bytes, count);
    return !chip->error;
}

static bool write_wires(void *user_data, unsigned address, const uint8_t *bytes, unsigned count)
{
    GstSdtvChip *chip = user_data;
    for (unsigned i = 0; i < count; i++)
        GST_DEBUG_OBJECT(chip, "%02xh = %02xh", address + i, bytes[i]);
    if (chip->wires)
        GST_SDTV_CHIP_GET_CLASS(chip)->write(chip, (uint8_t)address, bytes, count);
    return !chip->error;
}

static void wait_us(G_GNUC_UNUSED void *user_data, unsigned microseconds)
{
    g_usleep(microseconds);
}

/* Without a real chip the writes are only logged. */
static void connect_model(GstSdtvChip *chip)
{
    sdtv_chip_connect(chip->model, &(SdtvChipWires){.read = chip->wires ? read_wires : NULL,
                                                    .write = write_wires,
                                                    .wait_us = chip->wires ? wait_us : NULL,
                                                    .user_data = chip});
}

static void close_wires(GstSdtvChip *chip)
{
    g_clear_pointer(&chip->wires, gst_sdtv_wires_close);
    connect_model(chip);
}

/* A bad list changes nothing. It keeps the element from starting, but does not stop it. */
static void apply_settings(GstSdtvChip *chip, const char *text)
{
    g_autoptr(GError) error = NULL;
    GST_OBJECT_LOCK(chip);
    const bool started = GST_STATE(chip) > GST_STATE_READY;
    GST_OBJECT_UNLOCK(chip);

    gst_sdtv_chip_lock(chip);
    sdtv_chip_write_list(chip->model, text ? text : "", &error);
    g_clear_error(&chip->bad_settings);
    chip->bad_settings = started ? NULL : g_steal_pointer(&error);
    gst_sdtv_chip_unlock(chip);
    if (error)
        GST_ELEMENT_WARNING(chip, LIBRARY, SETTINGS, ("%s", error->message), (NULL));
}

static void add_field(void *stats, const char *name, int value)
{
    gst_structure_set(stats, name, G_TYPE_INT, value, NULL);
}

static GstStructure *make_stats(GstSdtvChip *chip)
{
    const GstSdtvChipClass *klass = GST_SDTV_CHIP_GET_CLASS(chip);
    GstStructure *stats = gst_structure_new_empty(klass->stats_name);
    sdtv_chip_foreach_field(chip->model, add_field, stats);
    if (chip->wires && klass->add_pin_stats && !chip->error)
        klass->add_pin_stats(chip, stats);
    return stats;
}

static gint64 read_register(GstSdtvChip *chip, guint address)
{
    uint64_t value;
    gst_sdtv_chip_lock(chip);
    const bool read = sdtv_chip_read(chip->model, address, &value);
    return gst_sdtv_chip_unlock(chip) && read ? (gint64)value : -1;
}

static gboolean write_register(GstSdtvChip *chip, guint address, guint64 value)
{
    gst_sdtv_chip_lock(chip);
    const bool written = sdtv_chip_write(chip->model, address, value);
    return gst_sdtv_chip_unlock(chip) && written;
}

static void reset(GstSdtvChip *chip)
{
    const GstSdtvChipClass *klass = GST_SDTV_CHIP_GET_CLASS(chip);
    gst_sdtv_chip_lock(chip);
    if (chip->wires && klass->pulse_reset)
        klass->pulse_reset(chip);
    sdtv_chip_reset(chip->model);
    gst_sdtv_chip_unlock(chip);
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvChip *chip = (GstSdtvChip *)object;
    if (id == PROP_REGISTERS) {
        apply_settings(chip, g_value_get_string(value));
        return;
    }
    gst_sdtv_chip_lock(chip);
    g_free(chip->device);
    chip->device = g_value_dup_string(value);
    gst_sdtv_chip_unlock(chip);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvChip *chip = (GstSdtvChip *)object;
    gst_sdtv_chip_lock(chip);
    if (id == PROP_DEVICE)
        g_value_set_string(value, chip->device);
    else if (id == PROP_REGISTERS)
        g_value_take_string(value, sdtv_chip_get_list(chip->model));
    else
        g_value_take_boxed(value, make_stats(chip));
    gst_sdtv_chip_unlock(chip);
}

/* The settings are checked before a real chip gets them, and again before the stream starts. */
static bool prepare(GstSdtvChip *chip, bool opening)
{
    gst_sdtv_chip_lock(chip);
    if (chip->bad_settings) {
        chip->error = g_error_copy(chip->bad_settings);
    } else if (opening && gst_sdtv_wires_are_named(chip->device)) {
        GST_SDTV_CHIP_GET_CLASS(chip)->open(chip);
        if (!chip->error)
            connect_model(chip);
        if (chip->error)
            close_wires(chip);
    }
    return gst_sdtv_chip_unlock(chip);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvChip *chip = (GstSdtvChip *)element;
    const bool opening = transition == GST_STATE_CHANGE_NULL_TO_READY;
    if ((opening || transition == GST_STATE_CHANGE_READY_TO_PAUSED) && !prepare(chip, opening))
        return GST_STATE_CHANGE_FAILURE;
    if (transition == GST_STATE_CHANGE_READY_TO_NULL) {
        gst_sdtv_chip_lock(chip);
        close_wires(chip);
        gst_sdtv_chip_unlock(chip);
    }
    return GST_ELEMENT_CLASS(gst_sdtv_chip_parent_class)->change_state(element, transition);
}

/* The registers decide the caps, so they are settled before each buffer. */
static gboolean negotiate(GstAggregator *aggregator)
{
    gst_clear_caps(&((GstSdtvChip *)aggregator)->output.offer);
    return TRUE;
}

static gboolean stop(GstAggregator *aggregator)
{
    gst_sdtv_chip_output_clear(&((GstSdtvChip *)aggregator)->output);
    return TRUE;
}

static void constructed(GObject *object)
{
    GstSdtvChip *chip = (GstSdtvChip *)object;
    G_OBJECT_CLASS(gst_sdtv_chip_parent_class)->constructed(object);
    chip->model = sdtv_chip_new(GST_SDTV_CHIP_GET_CLASS(chip)->part);
    connect_model(chip);
}

static void finalize(GObject *object)
{
    GstSdtvChip *chip = (GstSdtvChip *)object;
    sdtv_chip_free(chip->model);
    g_free(chip->device);
    g_clear_error(&chip->bad_settings);
    g_mutex_clear(&chip->lock);
    G_OBJECT_CLASS(gst_sdtv_chip_parent_class)->finalize(object);
}

static void gst_sdtv_chip_class_init(GstSdtvChipClass *klass)
{
    GST_DEBUG_CATEGORY_INIT(gst_sdtv_chip_debug, "sdtvchip", 0, "Writes to the chips' registers");
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->constructed = constructed;
    object_class->finalize = finalize;
    GST_ELEMENT_CLASS(klass)->change_state = change_state;
    klass->parent.negotiate = negotiate;
    klass->parent.stop = stop;

    g_object_class_install_property(object_class, PROP_DEVICE, gst_sdtv_param_spec_chip_device());
    g_object_class_install_property(
        object_class, PROP_REGISTERS,
        g_param_spec_string("registers", "Registers",
                            "Writes, in order, as NAME=VALUE or ADDRESS=VALUE with commas between; "
                            "reads as every control register",
                            NULL, GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(object_class, PROP_STATS, gst_sdtv_param_spec_stats());

    GST_SDTV_ADD_ACTION(klass, "read-register", read_register, G_TYPE_INT64, 1, G_TYPE_UINT);
    GST_SDTV_ADD_ACTION(klass, "write-register", write_register, G_TYPE_BOOLEAN, 2, G_TYPE_UINT,
                        G_TYPE_UINT64);
    GST_SDTV_ADD_ACTION(klass, "reset", reset, G_TYPE_NONE, 0);
    gst_type_mark_as_plugin_api(G_TYPE_FROM_CLASS(klass), 0);
}

static void gst_sdtv_chip_init(GstSdtvChip *chip)
{
    g_mutex_init(&chip->lock);
    chip->device = g_strdup("none");
}
