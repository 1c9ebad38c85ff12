/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tbcsrc
 *
 * Reads a `.tbc` file from ld-decode, vhs-decode or tbcsink as locked fields. It needs the sidecar,
 * `NAME.tbc.json` or `NAME.tbc.db`, and takes `NAME_chroma.tbc` too if that is there.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 tbcsrc location=capture.tbc ! cvbsdec ! videoconvert ! autovideosink
 * ]|
 */
#include "common/element.h"
#include "common/locked.h"
#include "genlock/colour_lock.h"
#include "tbc/elements.h"
#include "tbc/tbc_sidecar.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/base/gstpushsrc.h>
#include <sys/stat.h>
#include <unistd.h>

GST_DEBUG_CATEGORY_STATIC(tbcsrc_debug);
#define GST_CAT_DEFAULT tbcsrc_debug

typedef struct {
    char *path;
    int fd;
} Plane;

G_DECLARE_FINAL_TYPE(GstSdtvTbcSrc, gst_sdtv_tbc_src, GST_SDTV, TBC_SRC, GstPushSrc)
struct _GstSdtvTbcSrc {
    GstPushSrc parent;
    /* Under the object lock. */
    char *location;
    GstCaps *caps;
    GstClockTime duration;

    GstSdtvTbcSidecar *sidecar;
    Plane planes[2];
    GstSdtvLockedInfo locked;
    guint n_fields;
    SdtvTbcReader *reader;
    SdtvColourLock *colour;
    GArray *dropouts;

    guint next;
    bool second_is_due, discont, warned_of_order;
};

G_DEFINE_TYPE(GstSdtvTbcSrc, gst_sdtv_tbc_src, GST_TYPE_PUSH_SRC)
GST_ELEMENT_REGISTER_DEFINE(tbcsrc, "tbcsrc", GST_RANK_NONE, gst_sdtv_tbc_src_get_type())

enum {
    PROP_LOCATION = 1
};

static size_t field_bytes(const GstSdtvTbcSrc *self)
{
    return sdtv_tbc_field_samples(&self->sidecar->format) * sizeof(uint16_t);
}

/* A field's time is its place in the file, so sound decoded beside it stays in step. */
static GstClockTime time_of_half_lines(const GstSdtvTbcSrc *self, guint64 half_lines)
{
    const SdtvRatio rate = self->locked.raster->line_rate;
    return gst_util_uint64_scale(half_lines, GST_SECOND * (guint64)rate.den, 2 * (guint64)rate.num);
}

/* A second field's first row comes half a line after the field begins. */
static GstClockTime field_time(const GstSdtvTbcSrc *self, guint index, bool second)
{
    return time_of_half_lines(self, (guint64)index * (guint64)self->locked.raster->lines + second);
}

static bool read_failed(const Plane *plane, const char *reason, GError **error)
{
    g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ, "Cannot read %s: %s",
                plane->path, reason);
    return false;
}

static bool open_plane(GstSdtvTbcSrc *self, const char *path, GError **error)
{
    Plane *plane = &self->planes[self->locked.planes++];
    struct stat status;
    plane->path = g_strdup(path);
    plane->fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (plane->fd < 0 || fstat(plane->fd, &status) != 0)
        return read_failed(plane, g_strerror(errno), error);
    return S_ISREG(status.st_mode) || read_failed(plane, "it is not a regular file", error);
}

/* An interrupted decode or copy is read as far as both it and its sidecar go. */
static bool count_fields(GstSdtvTbcSrc *self, GError **error)
{
    self->n_fields = self->sidecar->n_fields;
    for (int i = 0; i < self->locked.planes; i++) {
        const Plane *plane = &self->planes[i];
        const guint64 held = (guint64)MAX(lseek(plane->fd, 0, SEEK_END), 0) / field_bytes(self);
        g_autofree char *counts =
            g_strdup_printf("%s holds %" G_GUINT64_FORMAT " whole fields, and %s lists %u",
                            plane->path, held, self->sidecar->path, self->sidecar->n_fields);
        self->n_fields = (guint)MIN(self->n_fields, held);
        if (self->n_fields < 2)
            return gst_sdtv_tbc_fault(error, "There is no whole frame: %s", counts);
        /* Decoders list their fields some time after writing them, so only a lack is damage. */
        if (held < self->sidecar->n_fields)
            GST_ELEMENT_WARNING(self, RESOURCE, READ, ("%s; it is cut short", counts), (NULL));
        else if (held > self->sidecar->n_fields)
            GST_ELEMENT_WARNING(self, STREAM, FORMAT, ("%s; the rest are not read", counts),
                                (NULL));
    }
    return true;
}

static bool read_plane(GstSdtvTbcSrc *self, const Plane *plane, guint index, GError **error)
{
    const size_t size = field_bytes(self);
    uint8_t *into = (uint8_t *)sdtv_tbc_reader_input(self->reader);
    for (size_t done = 0; done < size;) {
        const ssize_t got =
            pread(plane->fd, into + done, size - done, (off_t)index * (off_t)size + (off_t)done);
        if (got == 0 || (got < 0 && errno != EINTR))
            return read_failed(plane, got ? g_strerror(errno) : "it has become shorter", error);
        done += (size_t)MAX(got, 0);
    }
    return true;
}

/* The same fields every time, so that what is read does not depend on where reading starts. A
 * fault waits until its field is due, so that those before it are not lost. */
static void probe(GstSdtvTbcSrc *self)
{
    const guint count = MIN(self->n_fields, SDTV_TBC_PROBES);
    for (guint i = 0; i < count; i++) {
        const guint index = (2 * i + 1) * self->n_fields / (2 * count);
        GstSdtvTbcRecord record;
        if (gst_sdtv_tbc_sidecar_read(self->sidecar, index, &record, NULL, NULL) &&
            !record.is_padding && read_plane(self, &self->planes[0], index, NULL))
            sdtv_tbc_reader_probe(self->reader, !record.is_first);
    }
}

static bool open_files(GstSdtvTbcSrc *self, const char *location, GError **error)
{
    if (!location) {
        g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND, "No location is set");
        return false;
    }
    g_auto(GStrv) paths = sdtv_tbc_paths(location);
    const char *chroma = paths[SDTV_TBC_CHROMA];
    if (!open_plane(self, location, error) ||
        (g_file_test(chroma, G_FILE_TEST_EXISTS) && !open_plane(self, chroma, error)))
        return false;
    self->sidecar = gst_sdtv_tbc_sidecar_open(location, error);
    if (!self->sidecar)
        return false;
    self->locked.raster = sdtv_tbc_raster(&self->sidecar->format);
    self->locked.samples_per_line = self->sidecar->format.width;
    self->reader = sdtv_tbc_reader_new(&self->sidecar->format);
    self->dropouts = g_array_new(FALSE, FALSE, sizeof(SdtvDropout));
    if (!count_fields(self, error))
        return false;
    probe(self);
    return true;
}

static gboolean stop(GstBaseSrc *base)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    GST_OBJECT_LOCK(self);
    gst_clear_caps(&self->caps);
    self->duration = GST_CLOCK_TIME_NONE;
    GST_OBJECT_UNLOCK(self);
    for (; self->locked.planes > 0; self->locked.planes--) {
        Plane *plane = &self->planes[self->locked.planes - 1];
        if (plane->fd >= 0)
            close(plane->fd);
        g_free(plane->path);
    }
    g_clear_pointer(&self->sidecar, gst_sdtv_tbc_sidecar_free);
    g_clear_pointer(&self->reader, sdtv_tbc_reader_free);
    g_clear_pointer(&self->colour, sdtv_colour_lock_free);
    g_clear_pointer(&self->dropouts, g_array_unref);
    self->warned_of_order = false;
    return TRUE;
}

static gboolean start(GstBaseSrc *base)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    g_autofree char *location = NULL;
    GError *error = NULL;
    g_object_get(self, "location", &location, NULL);
    if (!open_files(self, location, &error)) {
        gst_sdtv_tbc_post_error(GST_ELEMENT(self), error);
        stop(base);
        return FALSE;
    }
    GST_OBJECT_LOCK(self);
    self->caps = gst_sdtv_locked_info_to_caps(&self->locked);
    self->duration = field_time(self, self->n_fields, false);
    GST_OBJECT_UNLOCK(self);
    return TRUE;
}

static GstCaps *get_caps(GstBaseSrc *base, GstCaps *filter)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    GST_OBJECT_LOCK(self);
    g_autoptr(GstCaps) caps =
        self->caps ? gst_caps_ref(self->caps) : gst_pad_get_pad_template_caps(base->srcpad);
    GST_OBJECT_UNLOCK(self);
    return filter ? gst_caps_intersect_full(filter, caps, GST_CAPS_INTERSECT_FIRST)
                  : g_steal_pointer(&caps);
}

static gboolean decide_allocation(GstBaseSrc *base, GstQuery *query)
{
    while (gst_query_get_n_allocation_pools(query) > 0)
        gst_query_remove_nth_allocation_pool(query, 0);
    gst_query_add_allocation_pool(
        query, NULL, (guint)gst_sdtv_locked_info_size(&GST_SDTV_TBC_SRC(base)->locked), 0, 0);
    return GST_BASE_SRC_CLASS(gst_sdtv_tbc_src_parent_class)->decide_allocation(base, query);
}

static gboolean is_seekable(G_GNUC_UNUSED GstBaseSrc *base)
{
    return TRUE;
}

static gboolean do_seek(GstBaseSrc *base, GstSegment *segment)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    if (!self->sidecar || segment->rate < 0)
        return FALSE;
    /* Times are rounded down, so a field's own time may fall just short of it. */
    const SdtvRatio rate = self->locked.raster->frame_rate;
    const guint64 field =
        gst_util_uint64_scale(MIN(segment->position, self->duration) + 1, 2 * (guint64)rate.num,
                              GST_SECOND * (guint64)rate.den);
    GstSdtvTbcRecord record = {.is_first = true};
    self->next = (guint)MIN(field, self->n_fields);
    /* A fault in the record is reported when the field is read. */
    if (self->next > 0 && self->next < self->n_fields)
        gst_sdtv_tbc_sidecar_read(self->sidecar, self->next, &record, NULL, NULL);
    self->next -= !record.is_first;
    self->second_is_due = false;
    self->discont = true;

    /* Files of the two main systems may hold another subcarrier, as those of tbcsink do. */
    const bool is_pal_m = self->sidecar->format.standard == SDTV_STANDARD_PAL_M;
    g_clear_pointer(&self->colour, sdtv_colour_lock_free);
    self->colour = sdtv_colour_lock_new(self->locked.raster,
                                        is_pal_m ? SDTV_STANDARD_PAL_M : SDTV_STANDARD_AUTO,
                                        self->locked.samples_per_line);
    return TRUE;
}

static gboolean query(GstBaseSrc *base, GstQuery *asked)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    GST_OBJECT_LOCK(self);
    const GstClockTime duration = self->duration;
    GST_OBJECT_UNLOCK(self);
    GstFormat format = GST_FORMAT_UNDEFINED;
    if (GST_QUERY_TYPE(asked) == GST_QUERY_DURATION)
        gst_query_parse_duration(asked, &format, NULL);
    else if (GST_QUERY_TYPE(asked) == GST_QUERY_SEEKING)
        gst_query_parse_seeking(asked, &format, NULL, NULL, NULL);
    if (format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(duration))
        return GST_BASE_SRC_CLASS(gst_sdtv_tbc_src_parent_class)->query(base, asked);
    if (GST_QUERY_TYPE(asked) == GST_QUERY_DURATION)
        gst_query_set_duration(asked, format, (gint64)duration);
    else
        gst_query_set_seeking(asked, format, TRUE, 0, (gint64)duration);
    return TRUE;
}

/* Moves on to a first field that a second one follows. */
static GstFlowReturn find_frame(GstSdtvTbcSrc *self, GError **error)
{
    for (; self->next + 1 < self->n_fields; self->next++) {
        GstSdtvTbcRecord first, second;
        if (!gst_sdtv_tbc_sidecar_read(self->sidecar, self->next, &first, NULL, error) ||
            !gst_sdtv_tbc_sidecar_read(self->sidecar, self->next + 1, &second, NULL, error))
            return GST_FLOW_ERROR;
        if (first.is_first && !second.is_first)
            return GST_FLOW_OK;
        if (self->next > 0 && !self->warned_of_order) {
            GST_ELEMENT_WARNING(self, STREAM, FORMAT,
                                ("%s: field %u breaks the order of first and second fields; "
                                 "fields without a partner are left out",
                                 self->sidecar->path, self->next + 1),
                                (NULL));
            self->warned_of_order = true;
        }
        self->discont = true;
    }
    return GST_FLOW_EOS;
}

static bool read_field(GstSdtvTbcSrc *self, const SdtvField *field, GError **error)
{
    GstSdtvTbcRecord record;
    if (!gst_sdtv_tbc_sidecar_read(self->sidecar, self->next, &record, self->dropouts, error))
        return false;
    const bool second = self->second_is_due;
    if (record.is_padding)
        sdtv_tbc_reader_fill(self->reader, field);
    for (int i = 0; i < self->locked.planes && !record.is_padding; i++) {
        if (!read_plane(self, &self->planes[i], self->next, error))
            return false;
        sdtv_tbc_reader_convert(self->reader, i ? field->chroma : field->samples, i, second);
    }

    SdtvFieldInfo *info = field->info;
    memset(info, 0, sizeof *info);
    info->flags = (second ? SDTV_FIELD_SECOND : 0) | (self->discont ? SDTV_FIELD_DISCONT : 0) |
                  (record.is_padding ? SDTV_FIELD_NO_SIGNAL : 0);
    for (int row = 0; row < self->locked.raster->field_rows && !record.is_padding; row++)
        info->lines[row].flags = SDTV_LINE_SYNC;
    info->start_ns = (int64_t)field_time(self, self->next, second);
    info->duration_ns = (int64_t)field_time(self, self->next + 1, !second) - info->start_ns;
    sdtv_colour_lock_measure(self->colour, field);
    sdtv_tbc_reader_describe(self->reader, info, (const SdtvDropout *)self->dropouts->data,
                             self->dropouts->len);
    return true;
}

static GstFlowReturn fill_field(GstSdtvTbcSrc *self, GstBuffer *buffer, GError **error)
{
    if (!self->second_is_due) {
        const GstFlowReturn found = find_frame(self, error);
        if (found != GST_FLOW_OK)
            return found;
        if (field_time(self, self->next, false) >= GST_BASE_SRC(self)->segment.stop)
            return GST_FLOW_EOS;
    }
    SdtvField field;
    GstMapInfo map;
    if (!gst_sdtv_field_map(&field, &map, &self->locked, buffer, GST_MAP_WRITE))
        return GST_FLOW_ERROR;
    const bool read = read_field(self, &field, error);
    gst_buffer_unmap(buffer, &map);
    if (!read)
        return GST_FLOW_ERROR;
    GST_BUFFER_PTS(buffer) = (GstClockTime)field.info->start_ns;
    GST_BUFFER_DURATION(buffer) = (GstClockTime)field.info->duration_ns;
    GST_BUFFER_OFFSET(buffer) = self->next++;
    GST_BUFFER_OFFSET_END(buffer) = self->next;
    if (self->discont)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
    self->discont = false;
    self->second_is_due = !self->second_is_due;
    return GST_FLOW_OK;
}

static GstFlowReturn fill(GstPushSrc *base, GstBuffer *buffer)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    GError *error = NULL;
    const bool from_start = self->next == 0;
    GstFlowReturn flow = fill_field(self, buffer, &error);
    if (flow == GST_FLOW_EOS && from_start && self->next + 1 >= self->n_fields) {
        gst_sdtv_tbc_fault(&error, "%s: no first field is followed by a second one",
                           self->sidecar->path);
        flow = GST_FLOW_ERROR;
    }
    if (error)
        gst_sdtv_tbc_post_error(GST_ELEMENT(self), error);
    return flow;
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(object);
    GST_OBJECT_LOCK(self);
    g_free(self->location);
    self->location = g_value_dup_string(value);
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(object);
    GST_OBJECT_LOCK(self);
    g_value_set_string(value, self->location);
    GST_OBJECT_UNLOCK(self);
}

static void finalize(GObject *object)
{
    g_free(GST_SDTV_TBC_SRC(object)->location);
    G_OBJECT_CLASS(gst_sdtv_tbc_src_parent_class)->finalize(object);
}

static void gst_sdtv_tbc_src_class_init(GstSdtvTbcSrcClass *klass)
{
    static GstStaticPadTemplate source = GST_STATIC_PAD_TEMPLATE(
        "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_LOCKED_CAPS));
    GST_DEBUG_CATEGORY_INIT(tbcsrc_debug, "tbcsrc", 0, ".tbc file source");

    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    g_object_class_install_property(object_class, PROP_LOCATION,
                                    g_param_spec_string("location", "Location",
                                                        "The .tbc file to read", NULL,
                                                        GST_SDTV_PARAM_READY));

    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &source);
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(klass), ".tbc file source", "Source/File/Video",
        "Reads the time-base corrected fields of ld-decode and vhs-decode", GST_SDTV_AUTHOR);

    GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS(klass);
    base_class->start = start;
    base_class->stop = stop;
    base_class->get_caps = get_caps;
    base_class->decide_allocation = decide_allocation;
    base_class->is_seekable = is_seekable;
    base_class->do_seek = do_seek;
    base_class->query = query;
    GST_PUSH_SRC_CLASS(klass)->fill = fill;
}

static void gst_sdtv_tbc_src_init(GstSdtvTbcSrc *self)
{
    self->duration = GST_CLOCK_TIME_NONE;
    gst_base_src_set_format(GST_BASE_SRC(self), GST_FORMAT_TIME);
    /* The base class would end the stream between the fields of a frame. */
    gst_base_src_set_automatic_eos(GST_BASE_SRC(self), FALSE);
}
