/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_sidecar.h"

#include <math.h>

#define LEAST_WHITE_OVER_BLACK 256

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
    if (!self->system)
        return gst_sdtv_tbc_fault(error, "system is missing");
    const SdtvStandard standard = sdtv_tbc_system(self->system);
    sdtv_tbc_format_init(&self->format, standard);
    if (standard != SDTV_STANDARD_AUTO)
        return true;
    g_autofree char *shown = g_strescape(self->system, NULL);
    return gst_sdtv_tbc_fault(error, "system is \"%.40s\", which is not one of 525 or 625 lines",
                              shown);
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

static bool open_listing(GstSdtvTbcSidecar *self, GstSdtvTbcKind kind, GError **error)
{
    for (GstSdtvTbcKey key = 0; key < GST_SDTV_TBC_N_KEYS; key++)
        self->parameters[key] = NAN;
    if (!(kind == GST_SDTV_TBC_JSON ? gst_sdtv_tbc_json_open(self, error)
                                    : gst_sdtv_tbc_sqlite_open(self, error)) ||
        !parse_system(self, error) || !check_parameters(self, kind, error))
        return false;
    fill_format(self);
    self->is_counted = true;
    return true;
}

GstSdtvTbcSidecar *gst_sdtv_tbc_sidecar_open(const char *path, GstSdtvTbcKind kind, GError **error)
{
    GstSdtvTbcSidecar *self = g_new0(GstSdtvTbcSidecar, 1);
    self->path = g_strdup(path);
    if (kind == GST_SDTV_TBC_META ? gst_sdtv_tbc_meta_open(self, error)
                                  : open_listing(self, kind, error))
        return self;
    g_prefix_error(error, "%s: ", path);
    gst_sdtv_tbc_sidecar_free(self);
    return NULL;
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
