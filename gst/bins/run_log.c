/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/run_log.h"

#include "bins/ancillary_census.h"
#include "bins/figure_series.h"
#include "bins/passages.h"
#include "common/locked.h"
#include "common/messages.h"
#include "cvbs/lock_report.h"

#include <math.h>

#define MAX_CLIPPED 0.001
#define MAX_DROPOUTS_A_FIELD 10
/* A field is noisy under the first of these. It is also so under the second, if that is far below
 * what the tape has had so far. */
#define NOISY_SNR_DB 30
#define NOTICEABLE_SNR_DB 38
#define SNR_FALL_DB 9
#define FIELDS_TO_KNOW_SNR 25
#define LONGEST_FIELD (20 * GST_MSECOND)

#define WATCHED                                                                                    \
    (GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM |                             \
     GST_PAD_PROBE_TYPE_EVENT_FLUSH)

struct GstSdtvRunLog {
    GMutex lock;
    GstSdtvPassages *passages;
    GstSdtvFigureSeries *series;
    GstSdtvAncillaryCensus census;
    SdtvTally tally;
    bool counts_field_dropouts;
    guint64 n_fields, n_dropouts, n_quiet_fields;
    double quiet_snr_sum_db;
};

GstSdtvRunLog *gst_sdtv_run_log_new(void)
{
    GstSdtvRunLog *log = g_new0(GstSdtvRunLog, 1);
    g_mutex_init(&log->lock);
    log->passages = gst_sdtv_passages_new();
    log->series = gst_sdtv_figure_series_new();
    return log;
}

void gst_sdtv_run_log_free(GstSdtvRunLog *log)
{
    gst_sdtv_passages_free(log->passages);
    g_free(log->series);
    g_mutex_clear(&log->lock);
    g_free(log);
}

void gst_sdtv_run_log_reset(GstSdtvRunLog *log)
{
    g_mutex_lock(&log->lock);
    gst_sdtv_passages_free(log->passages);
    g_free(log->series);
    log->passages = gst_sdtv_passages_new();
    log->series = gst_sdtv_figure_series_new();
    log->census = (GstSdtvAncillaryCensus){0};
    log->tally = (SdtvTally){0};
    log->n_fields = log->n_quiet_fields = 0;
    log->n_dropouts = G_MAXUINT64;
    log->quiet_snr_sum_db = 0;
    g_mutex_unlock(&log->lock);
}

static void add_figure(GstSdtvRunLog *log, const GstBuffer *buffer, GstSdtvFigure figure,
                       double value)
{
    gst_sdtv_figure_series_add(log->series, figure, buffer->pts, value);
}

static void add_trouble_if(GstSdtvRunLog *log, const GstBuffer *buffer, GstSdtvTrouble trouble,
                           bool is_troubled)
{
    if (is_troubled)
        gst_sdtv_passages_add(log->passages, trouble, buffer->pts, buffer->pts + buffer->duration,
                              NULL);
}

static void add_noise(GstSdtvRunLog *log, const GstBuffer *field, double level)
{
    const double snr_db = -20 * log10(level);
    const bool has_fallen =
        log->n_quiet_fields >= FIELDS_TO_KNOW_SNR && snr_db < NOTICEABLE_SNR_DB &&
        snr_db < log->quiet_snr_sum_db / (double)log->n_quiet_fields - SNR_FALL_DB;
    const bool is_noisy = snr_db < NOISY_SNR_DB || has_fallen;
    log->n_quiet_fields += !is_noisy;
    log->quiet_snr_sum_db += is_noisy ? 0 : snr_db;
    add_figure(log, field, GST_SDTV_FIGURE_NOISE_POWER, level * level);
    add_trouble_if(log, field, GST_SDTV_TROUBLE_NOISY, is_noisy);
}

static void add_dropouts(GstSdtvRunLog *log, const GstBuffer *buffer, guint64 count)
{
    const guint64 n_fields = buffer->duration > LONGEST_FIELD + LONGEST_FIELD / 4 ? 2 : 1;
    add_figure(log, buffer, GST_SDTV_FIGURE_DROPOUTS, (double)count);
    add_trouble_if(log, buffer, GST_SDTV_TROUBLE_DROPOUTS, count > MAX_DROPOUTS_A_FIELD * n_fields);
}

static void add_field(GstSdtvRunLog *log, G_GNUC_UNUSED GstPad *pad, GstBuffer *field)
{
    const SdtvFieldInfo *info = gst_sdtv_buffer_get_field_info(field);
    const SdtvStandardInfo *standard = info ? sdtv_standard_info(info->standard) : NULL;
    if (!standard)
        return;
    const bool has_signal = !(info->flags & SDTV_FIELD_NO_SIGNAL);
    const bool has_colour = info->flags & (SDTV_FIELD_BURST_LOCK | SDTV_FIELD_SECAM);
    sdtv_tally_add(&log->tally, info);
    log->n_fields++;
    add_figure(log, field, GST_SDTV_FIGURE_SIGNAL_SHARE, has_signal);
    add_trouble_if(log, field, GST_SDTV_TROUBLE_UNLOCKED, !has_signal);
    if (!has_signal)
        return;
    add_figure(log, field, GST_SDTV_FIGURE_COLOUR_SHARE, has_colour);
    add_trouble_if(log, field, GST_SDTV_TROUBLE_NO_COLOUR, !has_colour);
    if (info->flags & SDTV_FIELD_BURST_LOCK)
        add_figure(log, field, GST_SDTV_FIGURE_BURST_LEVEL,
                   info->burst_level * standard->white_volts / standard->burst_volts);
    if (info->noise_level > 0)
        add_noise(log, field, info->noise_level);
    if (log->counts_field_dropouts)
        add_dropouts(log, field, (guint64)info->n_dropouts);
    if (info->line_rate_hz <= 0) /* a .tbc has lost these */
        return;
    add_figure(log, field, GST_SDTV_FIGURE_CLIPPED, info->clipped);
    add_trouble_if(log, field, GST_SDTV_TROUBLE_CLIPPED, info->clipped > MAX_CLIPPED);
    add_figure(log, field, GST_SDTV_FIGURE_TIMING_ERROR_NS, info->timing_error_ns);
    add_figure(log, field, GST_SDTV_FIGURE_SPEED_ERROR,
               info->line_rate_hz / sdtv_ratio_value(standard->raster->line_rate) - 1);
}

static void add_picture(GstSdtvRunLog *log, GstPad *pad, GstBuffer *picture)
{
    g_autoptr(GstStructure) stats = NULL;
    g_object_get(GST_PAD_PARENT(pad), "stats", &stats, NULL);
    double level;
    guint64 n_dropouts;
    if (gst_structure_get_double(stats, "frame-black-level", &level))
        add_figure(log, picture, GST_SDTV_FIGURE_BLACK_LEVEL, level);
    if (gst_structure_get_double(stats, "frame-white-level", &level))
        add_figure(log, picture, GST_SDTV_FIGURE_WHITE_LEVEL, level);
    if (gst_structure_get_uint64(stats, "dropouts", &n_dropouts)) {
        add_dropouts(log, picture, n_dropouts - MIN(n_dropouts, log->n_dropouts));
        log->n_dropouts = n_dropouts;
    }
}

static void add_sdi_frame(GstSdtvRunLog *log, G_GNUC_UNUSED GstPad *pad, GstBuffer *picture)
{
    add_figure(log, picture, GST_SDTV_FIGURE_SDI_ERRORS, 0);
    gst_sdtv_ancillary_census_add(&log->census, picture);
}

typedef struct {
    GstSdtvRunLog *log;
    void (*add)(GstSdtvRunLog *log, GstPad *pad, GstBuffer *buffer);
} Watcher;

static GstPadProbeReturn on_data(GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    const Watcher *watcher = data;
    if (!(info->type & GST_PAD_PROBE_TYPE_BUFFER)) {
        if (GST_EVENT_TYPE(info->data) == GST_EVENT_FLUSH_STOP)
            gst_sdtv_run_log_reset(watcher->log);
    } else if (GST_BUFFER_PTS_IS_VALID(info->data) && GST_BUFFER_DURATION_IS_VALID(info->data)) {
        g_mutex_lock(&watcher->log->lock);
        watcher->add(watcher->log, pad, info->data);
        g_mutex_unlock(&watcher->log->lock);
    }
    return GST_PAD_PROBE_OK;
}

static void watch(GstPad *pad, Watcher watcher)
{
    if (pad)
        gst_pad_add_probe(pad, WATCHED, on_data, g_memdup2(&watcher, sizeof watcher), g_free);
}

void gst_sdtv_run_log_watch_fields(GstSdtvRunLog *log, GstPad *pad, bool counts_dropouts)
{
    log->counts_field_dropouts = counts_dropouts;
    watch(pad, (Watcher){log, add_field});
}

void gst_sdtv_run_log_watch_decoder(GstSdtvRunLog *log, GstPad *pad)
{
    watch(pad, (Watcher){log, add_picture});
}

void gst_sdtv_run_log_watch_sdi(GstSdtvRunLog *log, GstPad *pad)
{
    watch(pad, (Watcher){log, add_sdi_frame});
}

static void add_sdi_errors(GstSdtvRunLog *log, const GstStructure *errors, GstClockTime time)
{
    static const char *const kinds[] = {"ap-crc", "ff-crc", "anc", "trs"};
    g_autoptr(GString) found = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        guint count = 0;
        if (gst_structure_get_uint(errors, kinds[i], &count) && count > 0)
            g_string_append_printf(found, "%s%s", found->len ? ", " : "", kinds[i]);
    }
    gst_sdtv_figure_series_add(log->series, GST_SDTV_FIGURE_SDI_ERRORS, time, 1);
    gst_sdtv_passages_add(log->passages, GST_SDTV_TROUBLE_SDI_ERRORS, time, time + LONGEST_FIELD,
                          found->str);
}

void gst_sdtv_run_log_add_message(GstSdtvRunLog *log, GstMessage *message)
{
    g_autoptr(GError) warning = NULL;
    const GstStructure *details = NULL;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING) {
        gst_message_parse_warning(message, &warning, NULL);
        if (gst_sdtv_warning_is_damage(warning))
            gst_message_parse_warning_details(message, &details);
    } else if (gst_message_has_name(message, "sdi-errors")) {
        details = gst_message_get_structure(message);
    }
    GstClockTime time;
    if (!details || !gst_structure_get_uint64(details, "timestamp", &time) ||
        !GST_CLOCK_TIME_IS_VALID(time))
        return;
    g_autofree char *text = warning ? g_utf8_make_valid(warning->message, -1) : NULL;
    g_mutex_lock(&log->lock);
    if (warning)
        gst_sdtv_passages_add(log->passages, GST_SDTV_TROUBLE_DAMAGED, time, time, text);
    else
        add_sdi_errors(log, details, time);
    g_mutex_unlock(&log->lock);
}

GstStructure *gst_sdtv_run_log_history(GstSdtvRunLog *log)
{
    GstStructure *history = gst_structure_new_empty("sdtvdecodebin-history");
    GValue passages = G_VALUE_INIT, timeline = G_VALUE_INIT, ancillary = G_VALUE_INIT;
    g_mutex_lock(&log->lock);
    gst_sdtv_passages_list(log->passages, &passages);
    gst_sdtv_figure_series_list(log->series, &timeline);
    gst_sdtv_ancillary_census_list(&log->census, &ancillary);
    g_mutex_unlock(&log->lock);
    gst_structure_take_value(history, "passages", &passages);
    gst_structure_take_value(history, "timeline", &timeline);
    gst_structure_take_value(history, "ancillary", &ancillary);
    return history;
}

GstStructure *gst_sdtv_run_log_field_figures(GstSdtvRunLog *log)
{
    g_mutex_lock(&log->lock);
    GstStructure *figures = log->n_fields ? gst_sdtv_tally_report("fields", &log->tally) : NULL;
    g_mutex_unlock(&log->lock);
    return figures;
}
