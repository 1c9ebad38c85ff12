/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/chip.h"

#include "common/element.h"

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
    gst_sdtv_wires_post_error(GST_ELEMENT(chip), error);
    return false;
}

uint64_t gst_sdtv_chip_read(GstSdtvChip *chip, uint8_t address)
{
    return GST_SDTV_CHIP_GET_CLASS(chip)->read(chip, chip->wires, address);
}

void gst_sdtv_chip_write(GstSdtvChip *chip, uint8_t address, uint64_t value)
{
    GST_SDTV_CHIP_GET_CLASS(chip)->write(chip, address, value);
}

/* Whether field `index` is the first of a register that can be written. */
static bool starts_control_register(const SdtvRegisterMap *map, int index)
{
    const SdtvRegisterField *field = &map->fields[index];
    return !field->read_only && (index == 0 || field[-1].address != field->address);
}

static uint64_t model_setting(GstSdtvChip *chip, uint8_t address)
{
    const GstSdtvChipClass *klass = GST_SDTV_CHIP_GET_CLASS(chip);
    return klass->read(chip, NULL, address) & sdtv_bit_mask(klass->map->width);
}

static void send_settings(GstSdtvChip *chip)
{
    const SdtvRegisterMap *map = GST_SDTV_CHIP_GET_CLASS(chip)->map;
    for (int i = 0; chip->wires && i < map->n_fields; i++)
        if (starts_control_register(map, i))
            gst_sdtv_chip_write(chip, map->fields[i].address,
                                model_setting(chip, map->fields[i].address));
}

static char *list_settings(GstSdtvChip *chip)
{
    const SdtvRegisterMap *map = GST_SDTV_CHIP_GET_CLASS(chip)->map;
    GString *text = g_string_new(NULL);
    for (int i = 0; i < map->n_fields; i++)
        if (starts_control_register(map, i))
            g_string_append_printf(text, "%s0x%02x=0x%02" G_GINT64_MODIFIER "x",
                                   text->len ? "," : "", map->fields[i].address,
                                   (guint64)model_setting(chip, map->fields[i].address));
    return g_string_free(text, FALSE);
}

/* A bad list changes nothing. It keeps the element from starting, but does not stop it. */
static void apply_settings(GstSdtvChip *chip, const char *text)
{
    const SdtvRegisterMap *map = GST_SDTV_CHIP_GET_CLASS(chip)->map;
    SdtvRegisterSetting settings[SDTV_MAX_REGISTER_SETTINGS];
    g_autoptr(GError) error = NULL;
    const int count = sdtv_registers_parse(map, text ? text : "", settings, &error);
    GST_OBJECT_LOCK(chip);
    const bool started = GST_STATE(chip) > GST_STATE_READY;
    GST_OBJECT_UNLOCK(chip);
    if (error && started)
        GST_ELEMENT_WARNING(chip, LIBRARY, SETTINGS, ("%s", error->message), (NULL));

    gst_sdtv_chip_lock(chip);
    g_clear_error(&chip->bad_settings);
    chip->bad_settings = started ? NULL : g_steal_pointer(&error);
    for (const SdtvRegisterSetting *setting = settings; setting - settings < count; setting++) {
        const uint64_t kept = sdtv_bit_mask(map->width) & ~setting->mask;
        const uint64_t old = kept ? gst_sdtv_chip_read(chip, setting->address) : 0;
        if (!chip->error)
            gst_sdtv_chip_write(chip, setting->address, (old & kept) | setting->bits);
    }
    gst_sdtv_chip_unlock(chip);
}

static GstStructure *make_stats(GstSdtvChip *chip)
{
    const GstSdtvChipClass *klass = GST_SDTV_CHIP_GET_CLASS(chip);
    g_autofree char *element = g_ascii_strdown(klass->map->chip_name, -1);
    g_autofree char *name = g_strconcat(element, "-stats", NULL);
    GstStructure *stats = gst_structure_new_empty(name);
    uint64_t value = 0;
    for (int i = 0; i < klass->map->n_fields; i++) {
        const SdtvRegisterField *field = &klass->map->fields[i];
        if (i == 0 || field[-1].address != field->address)
            value = gst_sdtv_chip_read(chip, field->address);
        if (chip->error)
            return stats;
        gst_structure_set(stats, field->name, G_TYPE_INT, sdtv_register_field_value(field, value),
                          NULL);
    }
    klass->add_stats(chip, stats);
    return stats;
}

static gint64 read_register(GstSdtvChip *chip, guint address)
{
    if (!sdtv_register_exists(GST_SDTV_CHIP_GET_CLASS(chip)->map, address))
        return -1;
    gst_sdtv_chip_lock(chip);
    const uint64_t value = gst_sdtv_chip_read(chip, (uint8_t)address);
    return gst_sdtv_chip_unlock(chip) ? (gint64)value : -1;
}

static gboolean write_register(GstSdtvChip *chip, guint address, guint64 value)
{
    const SdtvRegisterMap *map = GST_SDTV_CHIP_GET_CLASS(chip)->map;
    if (!sdtv_register_exists(map, address) || value > sdtv_bit_mask(map->width))
        return FALSE;
    gst_sdtv_chip_lock(chip);
    gst_sdtv_chip_write(chip, (uint8_t)address, value);
    return gst_sdtv_chip_unlock(chip);
}

static void reset(GstSdtvChip *chip)
{
    gst_sdtv_chip_lock(chip);
    GST_SDTV_CHIP_GET_CLASS(chip)->reset(chip);
    send_settings(chip);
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
        g_value_take_string(value, list_settings(chip));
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
        send_settings(chip);
        if (chip->error)
            g_clear_pointer(&chip->wires, gst_sdtv_wires_close);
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
        g_clear_pointer(&chip->wires, gst_sdtv_wires_close);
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

static void finalize(GObject *object)
{
    GstSdtvChip *chip = (GstSdtvChip *)object;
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
