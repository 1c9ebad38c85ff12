/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_sidecar.h"

#include "common/locked.h"

#include <math.h>
#include <sys/stat.h>

#define LEAST_WHITE_OVER_BLACK 256

const char *gst_sdtv_tbc_key_name(GstSdtvTbcKey key, GstSdtvTbcKind kind)
{
    static const char *const names[GST_SDTV_TBC_N_KEYS][GST_SDTV_TBC_N_KINDS] = {
        [GST_SDTV_TBC_WIDTH] = {"fieldWidth", "field_width"},
        [GST_SDTV_TBC_HEIGHT] = {"fieldHeight", "field_height"},
        [GST_SDTV_TBC_SAMPLE_RATE] = {"sampleRate", "video_sample_rate"},
        [GST_SDTV_TBC_N_FIELDS] = {"numberOfSequentialFields", "number_of_sequential_fields"},
        [GST_SDTV_TBC_BLACK] = {"black16bIre", "black_16b_ire"},
        [GST_SDTV_TBC_WHITE] = {"white16bIre", "white_16b_ire"},
        [GST_SDTV_TBC_BLANKING] = {"blanking16bIre", "blanking_16b_ire"},
        [GST_SDTV_TBC_BURST_START] = {"colourBurstStart", "colour_burst_start"},
        [GST_SDTV_TBC_BURST_END] = {"colourBurstEnd", "colour_burst_end"},
        [GST_SDTV_TBC_PICTURE_START] = {"activeVideoStart", "active_video_start"},
        [GST_SDTV_TBC_PICTURE_END] = {"activeVideoEnd", "active_video_end"},
        [GST_SDTV_TBC_SUBCARRIER_LOCKED] = {"isSubcarrierLocked", "is_subcarrier_locked"},
        [GST_SDTV_TBC_WIDESCREEN] = {"isWidescreen", "is_widescreen"},
    };
    return names[key][kind];
}

const char *gst_sdtv_tbc_system_name(SdtvStandard standard, GstSdtvTbcKind kind)
{
    if (standard == SDTV_STANDARD_PAL_M)
        return kind == GST_SDTV_TBC_JSON ? "PAL-M" : "PAL_M";
    return standard == SDTV_STANDARD_PAL ? "PAL" : "NTSC";
}

bool gst_sdtv_tbc_fault(GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(
        error, g_error_new_valist(GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT, format, arguments));
    va_end(arguments);
    return false;
}

bool gst_sdtv_tbc_add_dropout(GArray *dropouts, double line, double start, double end,
                              GError **error)
{
    if (dropouts->len == GST_SDTV_TBC_MAX_DROPOUTS)
        return gst_sdtv_tbc_fault(error, "it lists more than %d dropouts",
                                  GST_SDTV_TBC_MAX_DROPOUTS);
    /* Real sidecars list some that lie off the field. */
    if (line >= 1 && line <= SDTV_FIELD_MAX_ROWS && start < end) {
        const SdtvDropout dropout = {(uint16_t)(line - 1), (uint16_t)CLAMP(start, 0, UINT16_MAX),
                                     (uint16_t)CLAMP(end, 0, UINT16_MAX)};
        g_array_append_val(dropouts, dropout);
    }
    return true;
}

static bool check_range(const GstSdtvTbcSidecar *self, GstSdtvTbcKind kind, GstSdtvTbcKey key,
                        double least, double most, const char *because, GError **error)
{
    const double value = self->parameters[key];
    const char *name = gst_sdtv_tbc_key_name(key, kind);
    if (isnan(value))
        return gst_sdtv_tbc_fault(error, "%s is missing", name);
    if (value >= least && value <= most)
        return true;
    if (least == most)
        return gst_sdtv_tbc_fault(error, "%s is %.10g, but %s %.10g", name, value, because, least);
    return gst_sdtv_tbc_fault(error, "%s is %.10g, but %s from %.0f to %.0f", name, value, because,
                              least, most);
}

static bool parse_system(GstSdtvTbcSidecar *self, GError **error)
{
    static const SdtvStandard systems[] = {SDTV_STANDARD_NTSC, SDTV_STANDARD_PAL,
                                           SDTV_STANDARD_PAL_M};
    if (!self->system)
        return gst_sdtv_tbc_fault(error, "system is missing");
    for (size_t i = 0; i < G_N_ELEMENTS(systems); i++) {
        for (GstSdtvTbcKind kind = 0; kind < GST_SDTV_TBC_N_KINDS; kind++) {
            if (g_ascii_strcasecmp(self->system, gst_sdtv_tbc_system_name(systems[i], kind)) == 0) {
                self->format = sdtv_tbc_format(systems[i]);
                return true;
            }
        }
    }
    g_autofree char *shown = g_strescape(self->system, NULL);
    return gst_sdtv_tbc_fault(error, "system is \"%.40s\", not NTSC, PAL or PAL-M", shown);
}

static bool check_parameters(const GstSdtvTbcSidecar *self, GstSdtvTbcKind kind, GError **error)
{
    const SdtvRaster *raster = sdtv_tbc_raster(&self->format);
    const double *given = self->parameters;
    const double rate_hz = given[GST_SDTV_TBC_WIDTH] * sdtv_ratio_value(raster->line_rate);
    return check_range(self, kind, GST_SDTV_TBC_HEIGHT, raster->field_rows, raster->field_rows,
                       "for this system it is", error) &&
           check_range(self, kind, GST_SDTV_TBC_WIDTH, SDTV_MIN_SAMPLES_PER_LINE,
                       SDTV_MAX_SAMPLES_PER_LINE, "it must be", error) &&
           (isnan(given[GST_SDTV_TBC_SAMPLE_RATE]) ||
            check_range(self, kind, GST_SDTV_TBC_SAMPLE_RATE, 0.9995 * rate_hz, 1.0005 * rate_hz,
                        kind == GST_SDTV_TBC_JSON ? "fieldWidth needs it" : "field_width needs it",
                        error)) &&
           check_range(self, kind, GST_SDTV_TBC_BLACK, 0, UINT16_MAX, "it must be", error) &&
           check_range(self, kind, GST_SDTV_TBC_WHITE,
                       given[GST_SDTV_TBC_BLACK] + LEAST_WHITE_OVER_BLACK, 2 * UINT16_MAX,
                       "to be above black it must be", error) &&
           (isnan(given[GST_SDTV_TBC_N_FIELDS]) ||
            check_range(self, kind, GST_SDTV_TBC_N_FIELDS, self->n_fields, self->n_fields,
                        "the number of fields listed is", error));
}

static void fill_format(GstSdtvTbcSidecar *self)
{
    const double *given = self->parameters;
    SdtvTbcFormat *format = &self->format;
    format->width = (int)given[GST_SDTV_TBC_WIDTH];
    format->black = given[GST_SDTV_TBC_BLACK];
    format->white = given[GST_SDTV_TBC_WHITE];
    format->subcarrier_locked = given[GST_SDTV_TBC_SUBCARRIER_LOCKED] > 0;
    format->widescreen = given[GST_SDTV_TBC_WIDESCREEN] > 0;
    if (given[GST_SDTV_TBC_BURST_START] >= 0 && given[GST_SDTV_TBC_BURST_START] < format->width)
        format->burst_start = (int)given[GST_SDTV_TBC_BURST_START];
}

/* In microseconds, or G_MININT64 if there is no such file. */
static gint64 time_changed(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return G_MININT64;
    return (gint64)status.st_mtim.tv_sec * G_USEC_PER_SEC + status.st_mtim.tv_nsec / 1000;
}

GstSdtvTbcSidecar *gst_sdtv_tbc_sidecar_open(const char *tbc_path, GError **error)
{
    g_auto(GStrv) paths = sdtv_tbc_paths(tbc_path);
    const char *json = paths[SDTV_TBC_JSON], *database = paths[SDTV_TBC_DATABASE];
    const gint64 json_time = time_changed(json), database_time = time_changed(database);
    if (json_time == G_MININT64 && database_time == G_MININT64) {
        g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
                    "The sidecar is missing: there is neither %s nor %s", json, database);
        return NULL;
    }
    const bool is_json = json_time > database_time;
    GstSdtvTbcSidecar *self = g_new0(GstSdtvTbcSidecar, 1);
    self->path = g_strdup(is_json ? json : database);
    for (GstSdtvTbcKey key = 0; key < GST_SDTV_TBC_N_KEYS; key++)
        self->parameters[key] = NAN;
    if (!(is_json ? gst_sdtv_tbc_json_open(self, error) : gst_sdtv_tbc_sqlite_open(self, error)) ||
        !parse_system(self, error) ||
        !check_parameters(self, is_json ? GST_SDTV_TBC_JSON : GST_SDTV_TBC_SQLITE, error)) {
        g_prefix_error(error, "%s: ", self->path);
        gst_sdtv_tbc_sidecar_free(self);
        return NULL;
    }
    fill_format(self);
    return self;
}

void gst_sdtv_tbc_sidecar_free(GstSdtvTbcSidecar *self)
{
    if (!self)
        return;
    if (self->state)
        self->free_state(self->state);
    g_free(self->system);
    g_free(self->path);
    g_free(self);
}

bool gst_sdtv_tbc_sidecar_read(GstSdtvTbcSidecar *self, guint index, GstSdtvTbcRecord *record,
                               GArray *dropouts, GError **error)
{
    g_return_val_if_fail(index < self->n_fields, false);
    if (dropouts)
        g_array_set_size(dropouts, 0);
    if (self->read(self, index, record, dropouts, error))
        return true;
    g_prefix_error(error, "%s: field %u of %u: ", self->path, index + 1, self->n_fields);
    return false;
}

void gst_sdtv_tbc_post_error(GstElement *element, GError *error)
{
    gst_element_message_full(element, GST_MESSAGE_ERROR, error->domain, error->code,
                             g_utf8_make_valid(error->message, -1), NULL, __FILE__, GST_FUNCTION,
                             __LINE__);
    g_error_free(error);
}
