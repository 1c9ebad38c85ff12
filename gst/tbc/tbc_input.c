/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_input.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

GST_DEBUG_CATEGORY(gst_sdtv_tbc_src_debug);
#define GST_CAT_DEFAULT gst_sdtv_tbc_src_debug

/* ld-decode states 0 for its default. */
#define USUAL_SOUND_RATE_HZ 44100
#define MOST_SOUND_RATE_HZ 768000

G_GNUC_PRINTF(2, 3) static void note(GstSdtvTbcInput *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_queue_push_tail(&self->notes, g_error_new_valist(GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
                                                       format, arguments));
    va_end(arguments);
}

static bool read_failed(const char *path, const char *reason, GError **error)
{
    g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ, "Cannot read %s: %s", path,
                reason);
    return false;
}

static char *likeliest_name(const char *path, SdtvTbcRoles role)
{
    g_auto(GStrv) names = sdtv_tbc_names(path, role);
    return g_strdup(names[0]);
}

static bool open_plane(GstSdtvTbcInput *self, const char *path, GError **error)
{
    GstSdtvTbcPlane *plane = &self->planes[self->n_planes++];
    struct stat status;
    plane->path = g_strdup(path);
    plane->fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (plane->fd < 0 || fstat(plane->fd, &status) != 0)
        return read_failed(path, g_strerror(errno), error);
    return S_ISREG(status.st_mode) || read_failed(path, "it is not a regular file", error);
}

static bool has_own_sidecar(const char *path)
{
    g_auto(GStrv) paths = sdtv_tbc_paths(path);
    return g_file_test(paths[SDTV_TBC_JSON], G_FILE_TEST_EXISTS) ||
           g_file_test(paths[SDTV_TBC_DATABASE], G_FILE_TEST_EXISTS);
}

static bool open_planes(GstSdtvTbcInput *self, const char *path, GError **error)
{
    g_autofree char *luma = gst_sdtv_tbc_file(path, SDTV_TBC_ROLE_LUMA);
    g_autofree char *chroma = gst_sdtv_tbc_file(path, SDTV_TBC_ROLE_CHROMA);
    /* A whole recording may only look like a chroma half, as "chroma_key.tbc" does. */
    if (!g_file_test(path, G_FILE_TEST_EXISTS) || (!luma && has_own_sidecar(path))) {
        g_auto(GStrv) paths = sdtv_tbc_paths(path);
        return open_plane(self, path, error) &&
               (!g_file_test(paths[SDTV_TBC_CHROMA], G_FILE_TEST_EXISTS) ||
                open_plane(self, paths[SDTV_TBC_CHROMA], error));
    }
    if (!luma) {
        g_autofree char *wanted = likeliest_name(path, SDTV_TBC_ROLE_LUMA);
        return gst_sdtv_tbc_fault(error, "%s is the chroma half of a pair, and %s is missing", path,
                                  wanted);
    }
    return open_plane(self, luma, error) && (!chroma || open_plane(self, chroma, error));
}

/* Tries those that are left, in turn. `fault` is that of the first that cannot be read. */
static GstSdtvTbcSidecar *open_next_sidecar(GstSdtvTbcInput *self, GError **fault)
{
    GstSdtvTbcSidecar *sidecar = NULL;
    while (!sidecar && self->spare_sidecars->len > 0) {
        const GstSdtvTbcCandidate *next =
            &g_array_index(self->spare_sidecars, GstSdtvTbcCandidate, 0);
        g_autoptr(GError) error = NULL;
        sidecar = gst_sdtv_tbc_sidecar_open(next->path, next->kind, &error);
        GST_DEBUG("%s", sidecar ? sidecar->path : error->message);
        if (!*fault)
            *fault = g_steal_pointer(&error);
        g_array_remove_index(self->spare_sidecars, 0);
    }
    return sidecar;
}

static bool say_sidecar_is_missing(const char *path, GError **error)
{
    g_autofree char *meta = likeliest_name(path, SDTV_TBC_ROLE_META);
    g_autofree char *json = likeliest_name(path, SDTV_TBC_ROLE_JSON);
    g_autofree char *database = likeliest_name(path, SDTV_TBC_ROLE_DATABASE);
    g_autofree char *names = meta ? g_strdup_printf("no %s", meta)
                                  : g_strdup_printf("neither %s nor %s", json, database);
    g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
                "The sidecar is missing: there is %s", names);
    return false;
}

static bool open_sidecar(GstSdtvTbcInput *self, const char *path, GError **error)
{
    self->spare_sidecars = gst_sdtv_tbc_find_sidecars(path);
    g_autoptr(GError) fault = NULL;
    self->sidecar = open_next_sidecar(self, &fault);
    if (!self->sidecar && !fault)
        return say_sidecar_is_missing(path, error);
    if (!self->sidecar) {
        g_propagate_error(error, g_steal_pointer(&fault));
        return false;
    }
    if (fault)
        note(self, "%s; %s is used instead", fault->message, self->sidecar->path);
    self->format = self->sidecar->format;
    g_autofree char *dropouts = gst_sdtv_tbc_file(path, SDTV_TBC_ROLE_DROPOUTS);
    g_autoptr(GError) dropouts_fault = NULL;
    if (dropouts && self->sidecar->frame_samples &&
        !gst_sdtv_tbc_meta_add_dropouts(self->sidecar, dropouts, &dropouts_fault))
        note(self, "%s; no dropouts are listed", dropouts_fault->message);
    return true;
}

/* Where one sidecar has a faulty entry, another that lists as many fields takes over. */
static bool read_record(GstSdtvTbcInput *self, guint index, GstSdtvTbcRecord *record,
                        GArray *dropouts, GError **error)
{
    g_autoptr(GError) fault = NULL;
    if (gst_sdtv_tbc_sidecar_read(self->sidecar, index, record, dropouts, &fault))
        return true;
    GstSdtvTbcSidecar *spare = open_next_sidecar(self, &fault);
    if (!spare || spare->n_fields != self->sidecar->n_fields ||
        spare->frame_samples != self->sidecar->frame_samples) {
        gst_sdtv_tbc_sidecar_free(spare);
        g_propagate_error(error, g_steal_pointer(&fault));
        return false;
    }
    note(self, "%s; %s is used instead", fault->message, spare->path);
    gst_sdtv_tbc_sidecar_free(self->sidecar);
    self->sidecar = spare;
    return gst_sdtv_tbc_sidecar_read(spare, index, record, dropouts, error);
}

static guint64 fields_held(const GstSdtvTbcInput *self, const GstSdtvTbcPlane *plane,
                           bool *has_remainder)
{
    const guint64 n_samples = (guint64)MAX(lseek(plane->fd, 0, SEEK_END), 0) / sizeof(uint16_t);
    const size_t frame_samples = self->sidecar->frame_samples;
    *has_remainder = frame_samples && n_samples % frame_samples;
    return frame_samples ? n_samples / frame_samples * 2
                         : n_samples / sdtv_tbc_field_samples(&self->format);
}

/* An interrupted decode or copy is read as far as both it and its sidecar go. */
static bool count_fields(GstSdtvTbcInput *self, GError **error)
{
    const GstSdtvTbcSidecar *sidecar = self->sidecar;
    guint64 held[2] = {0};
    bool has_remainder[2];
    for (int i = 0; i < self->n_planes; i++)
        held[i] = fields_held(self, &self->planes[i], &has_remainder[i]);
    const guint64 wanted = sidecar->is_counted ? sidecar->n_fields : MAX(held[0], held[1]);
    self->n_fields = sidecar->n_fields;
    for (int i = 0; i < self->n_planes; i++) {
        g_autofree char *listed =
            sidecar->is_counted
                ? g_strdup_printf(", and %s lists %u", sidecar->path, sidecar->n_fields)
                : g_strdup("");
        g_autofree char *counts = g_strdup_printf("%s holds %" G_GUINT64_FORMAT " whole fields%s",
                                                  self->planes[i].path, held[i], listed);
        self->n_fields = (guint)MIN(self->n_fields, held[i]);
        if (self->n_fields < 2)
            return gst_sdtv_tbc_fault(error, "There is no whole frame: %s", counts);
        /* Decoders list their fields some time after writing them, so only a lack is damage. */
        if (held[i] > sidecar->n_fields)
            note(self, "%s; the rest are not read", counts);
        else if (!self->shortfall &&
                 (held[i] < wanted || (!sidecar->is_counted && has_remainder[i])))
            self->shortfall = g_error_new(GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ,
                                          "%s; it is cut short", counts);
    }
    return true;
}

/* The CVBS format has no spare row at the end of a frame, so there the last real one is repeated.
 */
static bool read_rows(GstSdtvTbcInput *self, GstSdtvTbcPlane *plane, guint index, int n_rows,
                      GError **error)
{
    const size_t width = (size_t)self->format.width, frame_samples = self->sidecar->frame_samples;
    const size_t in_frame = index % 2 * (size_t)self->first_field_rows * width;
    const guint64 first = frame_samples ? (guint64)(index / 2) * frame_samples + in_frame
                                        : (guint64)index * sdtv_tbc_field_samples(&self->format);
    const size_t wanted = (size_t)n_rows * width,
                 count = frame_samples ? MIN(wanted, frame_samples - in_frame) : wanted;
    const size_t size = count * sizeof(uint16_t);
    for (size_t done = 0; done < size;) {
        const ssize_t got = pread(plane->fd, (char *)plane->samples + done, size - done,
                                  (off_t)(first * sizeof(uint16_t) + done));
        if (got == 0 || (got < 0 && errno != EINTR))
            return read_failed(plane->path, got ? g_strerror(errno) : "it has become shorter",
                               error);
        done += (size_t)MAX(got, 0);
    }
    for (size_t i = count; i < wanted; i++)
        plane->samples[i] = plane->samples[i - width];
    return true;
}

/* A fault waits until its field is due, so that those before it are not lost. */
static SdtvTbcParity measure_parity(GstSdtvTbcInput *self, guint index)
{
    return index < self->n_fields &&
                   read_rows(self, &self->planes[0], index, SDTV_TBC_PARITY_ROWS, NULL)
               ? sdtv_tbc_reader_parity(self->reader, self->planes[0].samples)
               : SDTV_TBC_PARITY_UNKNOWN;
}

static SdtvTbcParity parity_of(GstSdtvTbcInput *self, guint index)
{
    const guint slot = index % GST_SDTV_TBC_KEPT_PARITIES;
    if (self->parities[slot].index_plus_one != index + 1 || index >= self->n_fields) {
        self->parities[slot].index_plus_one = index + 1;
        self->parities[slot].parity = measure_parity(self, index);
    }
    return self->parities[slot].parity;
}

/* A progressive signal's fields are all alike, and only their flags pair them. So a field's pulses
 * are believed where a neighbour's are of the other kind. */
static SdtvTbcParity believed_parity(GstSdtvTbcInput *self, guint index)
{
    const SdtvTbcParity own = parity_of(self, index);
    const SdtvTbcParity other =
        own == SDTV_TBC_PARITY_FIRST ? SDTV_TBC_PARITY_SECOND : SDTV_TBC_PARITY_FIRST;
    return (index > 0 && parity_of(self, index - 1) == other) || parity_of(self, index + 1) == other
               ? own
               : SDTV_TBC_PARITY_UNKNOWN;
}

bool gst_sdtv_tbc_input_is_first(GstSdtvTbcInput *self, guint index, bool *is_first, GError **error)
{
    GstSdtvTbcRecord record;
    if (!read_record(self, index, &record, NULL, error))
        return false;
    const SdtvTbcParity parity =
        record.is_padding ? SDTV_TBC_PARITY_UNKNOWN : believed_parity(self, index);
    *is_first = parity == SDTV_TBC_PARITY_UNKNOWN ? record.is_first != self->are_flags_inverted
                                                  : parity == SDTV_TBC_PARITY_FIRST;
    if (*is_first != record.is_first && !self->has_noted_flags) {
        self->has_noted_flags = true;
        note(self,
             "%s calls field %u a %s field, but the sync pulses say otherwise; fields are paired "
             "by their pulses",
             self->sidecar->path, index + 1, record.is_first ? "first" : "second");
    }
    return true;
}

/* The same fields every time, so that what is read does not depend on where reading starts. */
static guint probed_field(const GstSdtvTbcInput *self, guint probe)
{
    const guint count = MIN(self->n_fields, SDTV_TBC_PROBES);
    return probe < count ? (guint)((2 * probe + 1) * (guint64)self->n_fields / (2 * count))
                         : G_MAXUINT;
}

/* A frame of the CVBS format that begins with the second field has the first a row earlier. */
static void find_field_boundary(GstSdtvTbcInput *self)
{
    const int rows = sdtv_tbc_raster(&self->format)->field_rows;
    int votes = 0;
    self->first_field_rows = rows - 1;
    for (guint probe = 0;
         self->sidecar->frame_samples && probed_field(self, probe) < self->n_fields; probe++) {
        const guint index = probed_field(self, probe) & ~1u;
        votes += measure_parity(self, index) == SDTV_TBC_PARITY_SECOND &&
                         measure_parity(self, index + 1) == SDTV_TBC_PARITY_FIRST
                     ? 1
                     : -1;
    }
    self->first_field_rows = votes > 0 ? rows - 1 : rows;
}

static void probe(GstSdtvTbcInput *self)
{
    int n_against = 0, n_known = 0, n_alike = 0;
    for (guint i = 0, index; (index = probed_field(self, i)) < self->n_fields; i++) {
        GstSdtvTbcRecord record;
        g_autoptr(GError) error = NULL;
        if (!read_record(self, index, &record, NULL, &error) || record.is_padding)
            continue;
        const SdtvTbcParity parity = believed_parity(self, index);
        const bool is_first =
            parity == SDTV_TBC_PARITY_UNKNOWN ? record.is_first : parity == SDTV_TBC_PARITY_FIRST;
        n_known += parity != SDTV_TBC_PARITY_UNKNOWN;
        n_against += is_first != record.is_first;
        n_alike += parity == SDTV_TBC_PARITY_UNKNOWN &&
                   parity_of(self, index) != SDTV_TBC_PARITY_UNKNOWN &&
                   parity_of(self, index) == parity_of(self, index ^ 1);
        if (read_rows(self, &self->planes[0], index, sdtv_tbc_raster(&self->format)->field_rows,
                      NULL))
            sdtv_tbc_reader_probe(self->reader, self->planes[0].samples, !is_first);
    }
    self->are_flags_inverted = 2 * n_against > n_known;
    memset(self->parities, 0, sizeof self->parities); /* the levels are better known now */
    if (n_alike > n_known)
        note(self, "The fields of %s are not interlaced, but are read as if they were",
             self->planes[0].path);
}

static void note_findings(GstSdtvTbcInput *self)
{
    SdtvTbcReaderStatus status;
    sdtv_tbc_reader_get_status(self->reader, &status);
    GST_DEBUG("%d probes had syncs; burst %d, lean %d, flags inverted %d", status.n_measured,
              status.has_burst, status.subcarrier_locked, self->are_flags_inverted);
    const char *path = self->planes[0].path;
    g_autofree char *chroma = likeliest_name(path, SDTV_TBC_ROLE_CHROMA);
    if (self->n_planes == 1 && chroma &&
        (self->sidecar->is_pair || (status.n_measured > 0 && !status.has_burst)))
        note(self,
             "%s has no colour of its own, and there is no %s beside it, so the pictures are black "
             "and white",
             path, chroma);
}

static void add_location(GValue *locations, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0)
        return;
    g_autofree char *absolute = g_canonicalize_filename(path, NULL);
    GValue uri = G_VALUE_INIT;
    g_value_take_string(g_value_init(&uri, G_TYPE_STRING), g_filename_to_uri(absolute, NULL, NULL));
    gst_value_array_append_and_take_value(locations, &uri);
}

static void find_sound(GstSdtvTbcInput *self)
{
    const bool is_pcm = self->sidecar->frame_samples == 0;
    g_auto(GStrv) files =
        gst_sdtv_tbc_files(self->planes[0].path, is_pcm ? SDTV_TBC_ROLE_PCM : SDTV_TBC_ROLE_WAV);
    g_auto(GValue) uris = G_VALUE_INIT;
    g_value_init(&uris, GST_TYPE_ARRAY);
    for (char **file = files; *file; file++)
        add_location(&uris, *file);
    if (gst_value_array_get_size(&uris) == 0)
        return;
    const double rate_hz = self->sidecar->sound_rate_hz;
    if (rate_hz > MOST_SOUND_RATE_HZ) {
        note(self, "%s is left out: %s gives it a rate of %.10g Hz", files[0], self->sidecar->path,
             rate_hz);
        return;
    }
    self->sound = gst_structure_new_empty("tbc-sound");
    gst_structure_set_value(self->sound, "uris", &uris);
    if (is_pcm)
        gst_structure_set(self->sound, "rate", G_TYPE_INT,
                          rate_hz >= 1 ? (int)lround(rate_hz) : USUAL_SOUND_RATE_HZ, NULL);
}

static bool open_all(GstSdtvTbcInput *self, const char *path, GError **error)
{
    if (!open_planes(self, path, error) || !open_sidecar(self, self->planes[0].path, error) ||
        !count_fields(self, error) || !(self->reader = sdtv_tbc_reader_new(&self->format, error)))
        return false;
    for (int i = 0; i < self->n_planes; i++)
        self->planes[i].samples = g_new(uint16_t, sdtv_tbc_field_samples(&self->format));
    find_field_boundary(self);
    probe(self);
    note_findings(self);
    find_sound(self);
    return true;
}

GstSdtvTbcInput *gst_sdtv_tbc_input_open(const char *path, GError **error)
{
    GstSdtvTbcInput *self = g_new0(GstSdtvTbcInput, 1);
    self->dropouts = g_array_new(FALSE, FALSE, sizeof(SdtvDropout));
    if (!open_all(self, path, error))
        g_clear_pointer(&self, gst_sdtv_tbc_input_free);
    return self;
}

void gst_sdtv_tbc_input_free(GstSdtvTbcInput *self)
{
    for (GstSdtvTbcPlane *plane = self->planes; plane < self->planes + self->n_planes; plane++) {
        if (plane->fd >= 0)
            close(plane->fd);
        g_free(plane->path);
        g_free(plane->samples);
    }
    gst_sdtv_tbc_sidecar_free(self->sidecar);
    sdtv_tbc_reader_free(self->reader);
    gst_clear_structure(&self->sound);
    g_queue_clear_full(&self->notes, (GDestroyNotify)g_error_free);
    g_clear_error(&self->shortfall);
    g_clear_pointer(&self->spare_sidecars, g_array_unref);
    g_array_unref(self->dropouts);
    g_free(self);
}

bool gst_sdtv_tbc_input_read(GstSdtvTbcInput *self, guint index, bool is_second,
                             const SdtvField *field, GError **error)
{
    GstSdtvTbcRecord record;
    if (!read_record(self, index, &record, self->dropouts, error))
        return false;
    for (int i = 0; i < self->n_planes && !record.is_padding; i++)
        if (!read_rows(self, &self->planes[i], index, sdtv_tbc_raster(&self->format)->field_rows,
                       error))
            return false;
    const SdtvTbcField stored = {.samples = record.is_padding ? NULL : self->planes[0].samples,
                                 .chroma = self->planes[1].samples,
                                 .n_dropouts = (int)self->dropouts->len,
                                 .dropouts = (const SdtvDropout *)self->dropouts->data};
    sdtv_tbc_reader_convert(self->reader, &stored, is_second, field);
    return true;
}
