/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tbcsink
 *
 * Writes locked fields as a `.tbc` file with both sidecars, `NAME.tbc.json` and `NAME.tbc.db`, for
 * the ld-decode tools. Separate chroma goes to `NAME_chroma.tbc`. The files open at any moment, and
 * files that exist are kept unless #GstSdtvTbcSink:overwrite is set.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=capture.u8 ! cvbsparse ! cvbsgenlock ! tbcsink location=tape.tbc
 * ]|
 */
#include "common/element.h"
#include "common/locked.h"
#include "common/messages.h"
#include "tbc/elements.h"
#include "tbc/tbc_output.h"

#include <gst/base/gstbasesink.h>

GST_DEBUG_CATEGORY_STATIC(tbcsink_debug);
#define GST_CAT_DEFAULT tbcsink_debug

G_DECLARE_FINAL_TYPE(GstSdtvTbcSink, gst_sdtv_tbc_sink, GST_SDTV, TBC_SINK, GstBaseSink)
struct _GstSdtvTbcSink {
    GstBaseSink parent;
    /* Under the object lock. */
    char *location;
    gboolean overwrite, align_chroma;
    guint64 n_frames;

    /* The properties as they were at the start. */
    char *path;
    gboolean may_overwrite, aligns;

    GstSdtvLockedInfo locked;
    SdtvTbcFormat format;
    SdtvTbcWriter *writer;
    GstSdtvTbcOutput *output;
    bool warned_of_signal;
};

G_DEFINE_TYPE(GstSdtvTbcSink, gst_sdtv_tbc_sink, GST_TYPE_BASE_SINK)
GST_ELEMENT_REGISTER_DEFINE(tbcsink, "tbcsink", GST_RANK_NONE, gst_sdtv_tbc_sink_get_type())

enum {
    PROP_LOCATION = 1,
    PROP_OVERWRITE,
    PROP_ALIGN_CHROMA,
    PROP_STATS,
};

static void set_n_frames(GstSdtvTbcSink *self, guint64 n_frames)
{
    GST_OBJECT_LOCK(self);
    self->n_frames = n_frames;
    GST_OBJECT_UNLOCK(self);
}

static gboolean stop(GstBaseSink *base)
{
    GstSdtvTbcSink *self = GST_SDTV_TBC_SINK(base);
    g_clear_pointer(&self->output, gst_sdtv_tbc_output_free);
    g_clear_pointer(&self->writer, sdtv_tbc_writer_free);
    g_clear_pointer(&self->path, g_free);
    self->locked.raster = NULL;
    self->warned_of_signal = false;
    return TRUE;
}

/* The files are made with the first field, so that a capture without a signal leaves none. */
static gboolean start(GstBaseSink *base)
{
    GstSdtvTbcSink *self = GST_SDTV_TBC_SINK(base);
    GError *error = NULL;
    set_n_frames(self, 0);
    g_object_get(self, "location", &self->path, "overwrite", &self->may_overwrite, "align-chroma",
                 &self->aligns, NULL);
    if (!self->path || !*self->path)
        g_set_error(&error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND, "No location is set");
    else if (gst_sdtv_tbc_output_check(self->path, self->may_overwrite, &error))
        return TRUE;
    gst_sdtv_post_error(GST_ELEMENT(self), error);
    stop(base);
    return FALSE;
}

static gboolean set_caps(GstBaseSink *base, GstCaps *caps)
{
    GstSdtvTbcSink *self = GST_SDTV_TBC_SINK(base);
    GstSdtvLockedInfo locked;
    if (!gst_sdtv_locked_info_from_caps(&locked, caps))
        return FALSE;
    if (self->output &&
        (locked.raster != self->locked.raster || locked.planes != self->locked.planes)) {
        GST_ELEMENT_ERROR(
            self, STREAM, FORMAT,
            ("The signal changed its %s, which a .tbc file cannot; %s holds what came before",
             locked.raster != self->locked.raster ? "line count" : "separation of chroma",
             self->path),
            (NULL));
        return FALSE;
    }
    if (!self->output || locked.samples_per_line != self->locked.samples_per_line)
        g_clear_pointer(&self->writer, sdtv_tbc_writer_free);
    self->locked = locked;
    return TRUE;
}

static void warn_if_foreign(GstSdtvTbcSink *self, const SdtvFieldInfo *info)
{
    const bool progressive = info->flags & SDTV_FIELD_PROGRESSIVE;
    const bool foreign = info->flags & SDTV_FIELD_BURST_LOCK &&
                         info->standard != self->format.standard &&
                         info->standard != SDTV_STANDARD_NTSC_J;
    if (self->warned_of_signal || !(progressive || foreign))
        return;
    self->warned_of_signal = true;
    GST_ELEMENT_WARNING(self, STREAM, FORMAT,
                        ("The signal is %s%s, but %s can be labelled only as interlaced %s",
                         progressive ? "progressive " : "",
                         sdtv_standard_info(info->standard)->name, self->path,
                         gst_sdtv_tbc_system_name(self->format.standard, GST_SDTV_TBC_JSON)),
                        (NULL));
}

static bool write_field(GstSdtvTbcSink *self, const SdtvField *field, GError **error)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(field->info->standard);
    if (!standard || standard->raster != self->locked.raster)
        return gst_sdtv_tbc_fault(error, "A field's standard does not fit its caps");
    if (!self->output) {
        if (field->info->flags & SDTV_FIELD_SECOND)
            return true;
        sdtv_tbc_format_init_for_field(&self->format, field->info);
        GST_DEBUG_OBJECT(self, "writing %s, with black at %.0f", self->path, self->format.black);
        self->output = gst_sdtv_tbc_output_new(self->path, self->may_overwrite, &self->format,
                                               field->chroma != NULL, error);
        if (!self->output)
            return false;
    }
    if (!self->writer && !(self->writer = sdtv_tbc_writer_new(
                               &self->format, field->samples_per_line, self->aligns, error)))
        return false;
    warn_if_foreign(self, field->info);
    SdtvTbcField converted;
    sdtv_tbc_writer_convert(self->writer, field, &converted);
    GST_LOG_OBJECT(self, "phase %d, %d dropouts", converted.phase_id, converted.n_dropouts);
    const bool written = gst_sdtv_tbc_output_write(self->output, &converted, field->info, error);
    set_n_frames(self, gst_sdtv_tbc_output_n_frames(self->output));
    return written;
}

static GstFlowReturn render(GstBaseSink *base, GstBuffer *buffer)
{
    GstSdtvTbcSink *self = GST_SDTV_TBC_SINK(base);
    SdtvField field;
    GstMapInfo map;
    GError *error = NULL;
    if (!self->locked.raster)
        return GST_FLOW_NOT_NEGOTIATED;
    if (gst_sdtv_field_map(&field, &map, &self->locked, buffer, GST_MAP_READ)) {
        const bool written = write_field(self, &field, &error);
        gst_buffer_unmap(buffer, &map);
        if (written)
            return GST_FLOW_OK;
    } else {
        gst_sdtv_tbc_fault(&error, "A buffer is not a field from cvbsgenlock or tbcsrc");
    }
    gst_sdtv_post_error(GST_ELEMENT(self), error);
    return GST_FLOW_ERROR;
}

static gboolean event(GstBaseSink *base, GstEvent *received)
{
    GstSdtvTbcSink *self = GST_SDTV_TBC_SINK(base);
    GError *error = NULL;
    if (GST_EVENT_TYPE(received) == GST_EVENT_EOS) {
        if (self->output)
            gst_sdtv_tbc_output_finish(self->output, &error);
        else
            gst_sdtv_tbc_fault(&error, "The stream ended without a frame, so %s was not written",
                               self->path);
    }
    if (!error)
        return GST_BASE_SINK_CLASS(gst_sdtv_tbc_sink_parent_class)->event(base, received);
    gst_sdtv_post_error(GST_ELEMENT(self), error);
    gst_event_unref(received);
    return FALSE;
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTbcSink *self = GST_SDTV_TBC_SINK(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_OVERWRITE) {
        self->overwrite = g_value_get_boolean(value);
    } else if (id == PROP_ALIGN_CHROMA) {
        self->align_chroma = g_value_get_boolean(value);
    } else {
        g_free(self->location);
        self->location = g_value_dup_string(value);
    }
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTbcSink *self = GST_SDTV_TBC_SINK(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_OVERWRITE)
        g_value_set_boolean(value, self->overwrite);
    else if (id == PROP_ALIGN_CHROMA)
        g_value_set_boolean(value, self->align_chroma);
    else if (id == PROP_STATS)
        g_value_take_boxed(value, gst_structure_new("tbcsink-stats", "frames", G_TYPE_UINT64,
                                                    self->n_frames, NULL));
    else
        g_value_set_string(value, self->location);
    GST_OBJECT_UNLOCK(self);
}

static void finalize(GObject *object)
{
    g_free(GST_SDTV_TBC_SINK(object)->location);
    G_OBJECT_CLASS(gst_sdtv_tbc_sink_parent_class)->finalize(object);
}

static void gst_sdtv_tbc_sink_class_init(GstSdtvTbcSinkClass *klass)
{
    /* The files' own widths come first, which saves a resampling. */
    static GstStaticPadTemplate sink = GST_STATIC_PAD_TEMPLATE(
        "sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS(
            "video/x-cvbs-locked, samples-per-line = 910, lines = 525, planes = [ 1, 2 ];"
            "video/x-cvbs-locked, samples-per-line = 1135, lines = 625, planes = [ 1, 2 "
            "];" GST_SDTV_LOCKED_CAPS));
    GST_DEBUG_CATEGORY_INIT(tbcsink_debug, "tbcsink", 0, ".tbc file sink");

    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    g_object_class_install_property(object_class, PROP_LOCATION,
                                    g_param_spec_string("location", "Location",
                                                        "The .tbc file to write", NULL,
                                                        GST_SDTV_PARAM_READY));
    g_object_class_install_property(
        object_class, PROP_OVERWRITE,
        g_param_spec_boolean("overwrite", "Overwrite",
                             "Replace the file, its sidecars and its chroma file if they exist",
                             FALSE, GST_SDTV_PARAM_READY));
    g_object_class_install_property(
        object_class, PROP_ALIGN_CHROMA,
        g_param_spec_boolean("align-chroma", "Align chroma",
                             "Put the subcarrier on the phase that ld-chroma-decoder expects", TRUE,
                             GST_SDTV_PARAM_READY));

    g_object_class_install_property(object_class, PROP_STATS, gst_sdtv_param_spec_stats());

    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &sink);
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(klass), ".tbc file sink", "Sink/File/Video",
        "Writes time-base corrected fields for the ld-decode tools", GST_SDTV_AUTHOR);

    GstBaseSinkClass *base_class = GST_BASE_SINK_CLASS(klass);
    base_class->start = start;
    base_class->stop = stop;
    base_class->set_caps = set_caps;
    base_class->render = render;
    base_class->event = event;
}

static void gst_sdtv_tbc_sink_init(GstSdtvTbcSink *self)
{
    self->align_chroma = TRUE;
    gst_base_sink_set_sync(GST_BASE_SINK(self), FALSE);
    gst_base_sink_set_last_sample_enabled(GST_BASE_SINK(self), FALSE);
    gst_base_sink_set_drop_out_of_segment(GST_BASE_SINK(self), FALSE);
}
