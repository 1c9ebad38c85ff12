/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_json_index.h"
#include "tbc/tbc_sidecar.h"

#include <math.h>

/* Writers differ on whether a value is an integer, a float or a boolean. NAN if it is absent. */
static bool node_number(JsonNode *node, const char *name, double *value, GError **error)
{
    *value = NAN;
    if (!node || JSON_NODE_HOLDS_NULL(node))
        return true;
    if (!JSON_NODE_HOLDS_VALUE(node) || json_node_get_value_type(node) == G_TYPE_STRING)
        return gst_sdtv_tbc_fault(error, "%s must be a number, true or false, without quotes",
                                  name);
    *value = json_node_get_double(node);
    return true;
}

static bool member_number(JsonObject *object, const char *name, double *value, GError **error)
{
    return node_number(json_object_get_member(object, name), name, value, error);
}

static bool read_dropouts(JsonObject *field, GArray *dropouts, GError **error)
{
    static const char *const names[] = {"fieldLine", "startx", "endx"};
    JsonNode *node = json_object_get_member(field, "dropOuts");
    if (!node || JSON_NODE_HOLDS_NULL(node))
        return true;
    if (!JSON_NODE_HOLDS_OBJECT(node))
        return gst_sdtv_tbc_fault(error, "dropOuts is not an object");
    JsonArray *lists[3];
    guint lengths[3];
    for (int k = 0; k < 3; k++) {
        JsonNode *list = json_object_get_member(json_node_get_object(node), names[k]);
        lists[k] = list && JSON_NODE_HOLDS_ARRAY(list) ? json_node_get_array(list) : NULL;
        lengths[k] = lists[k] ? json_array_get_length(lists[k]) : 0;
        if (lengths[k] != lengths[0])
            return gst_sdtv_tbc_fault(error, "dropOuts has %u of %s but %u of %s", lengths[0],
                                      names[0], lengths[k], names[k]);
    }
    for (guint i = 0; i < lengths[0]; i++) {
        double values[3];
        for (int k = 0; k < 3; k++)
            if (!node_number(json_array_get_element(lists[k], i), names[k], &values[k], error))
                return false;
        if (!gst_sdtv_tbc_add_dropout(dropouts, values[0], values[1], values[2], error))
            return false;
    }
    return true;
}

static bool read_field(GstSdtvTbcSidecar *sidecar, guint index, GstSdtvTbcRecord *record,
                       GArray *dropouts, GError **error)
{
    JsonObject *field = gst_sdtv_json_index_field(sidecar->state, index, error);
    double first = 0, padding = 0;
    if (!field || !member_number(field, "isFirstField", &first, error) ||
        !member_number(field, "pad", &padding, error))
        return false;
    if (isnan(first))
        return gst_sdtv_tbc_fault(error, "isFirstField is missing");
    *record = (GstSdtvTbcRecord){first > 0, padding > 0};
    return !dropouts || read_dropouts(field, dropouts, error);
}

static bool read_system(GstSdtvTbcSidecar *sidecar, JsonObject *parameters, GError **error)
{
    JsonNode *system = json_object_get_member(parameters, "system");
    if (system && !JSON_NODE_HOLDS_NULL(system)) {
        if (json_node_get_value_type(system) != G_TYPE_STRING)
            return gst_sdtv_tbc_fault(error, "system is not a string");
        sidecar->system = json_node_dup_string(system);
        return true;
    }
    /* Older files say only this. */
    double is_pal = 0;
    if (!member_number(parameters, "isSourcePal", &is_pal, error))
        return false;
    const bool is_short = sidecar->parameters[GST_SDTV_TBC_HEIGHT] < 300;
    if (!isnan(is_pal))
        sidecar->system = g_strdup(is_pal == 0 ? "NTSC" : is_short ? "PAL-M" : "PAL");
    return true;
}

bool gst_sdtv_tbc_json_open(GstSdtvTbcSidecar *sidecar, GError **error)
{
    GstSdtvJsonIndex *index = gst_sdtv_json_index_open(sidecar->path, error);
    if (!index)
        return false;
    sidecar->state = index;
    sidecar->free_state = (GDestroyNotify)gst_sdtv_json_index_free;
    sidecar->read = read_field;
    sidecar->n_fields = gst_sdtv_json_index_n_fields(index);
    JsonObject *sound = gst_sdtv_json_index_sound(index);
    if (sound && !member_number(sound, "sampleRate", &sidecar->sound_rate_hz, error))
        return false;
    JsonObject *parameters = gst_sdtv_json_index_parameters(index, error);
    if (!parameters)
        return false;
    for (GstSdtvTbcKey key = 0; key < GST_SDTV_TBC_N_KEYS; key++)
        if (!member_number(parameters, gst_sdtv_tbc_key_name(key, GST_SDTV_TBC_JSON),
                           &sidecar->parameters[key], error))
            return false;
    return read_system(sidecar, parameters, error);
}
