/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_output.h"

#include "tbc/tbc_listing.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

struct GstSdtvTbcOutput {
    SdtvTbcFormat format;
    GStrv paths;
    int fds[SDTV_TBC_DATABASE + 1];
    sqlite3 *database;
    off_t json_ending; /* where it begins */
    guint n_fields;    /* listed */
    bool has_first;
    GstSdtvTbcEntry entries[2];
};

static bool refuse(const char *path, const char *reason, GError **error)
{
    g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_WRITE, "Cannot write %s: %s", path,
                reason);
    return false;
}

static bool write_failed(const char *path, GError **error)
{
    const bool is_full = errno == ENOSPC;
    refuse(path, g_strerror(errno), error);
    if (is_full && error)
        (*error)->code = GST_RESOURCE_ERROR_NO_SPACE_LEFT;
    return false;
}

bool gst_sdtv_tbc_output_check(const char *tbc_path, bool overwrite, GError **error)
{
    g_auto(GStrv) paths = sdtv_tbc_paths(tbc_path);
    for (int i = 0; i < SDTV_TBC_N_FILES; i++) {
        struct stat status;
        if (stat(paths[i], &status) != 0)
            continue;
        if (!S_ISREG(status.st_mode))
            return refuse(paths[i], "it is not a regular file", error);
        if (status.st_size > 0 && !overwrite)
            return refuse(paths[i], "it exists; choose another location, or set overwrite=true",
                          error);
    }
    g_autofree char *folder = g_path_get_dirname(tbc_path);
    return access(folder, W_OK) == 0 || write_failed(tbc_path, error);
}

static bool create_files(GstSdtvTbcOutput *self, bool has_chroma, GError **error)
{
    for (int i = SDTV_TBC_N_FILES - 1; i >= 0; i--)
        if (unlink(self->paths[i]) != 0 && errno != ENOENT)
            return write_failed(self->paths[i], error);
    for (int i = SDTV_TBC_SAMPLES; i <= SDTV_TBC_DATABASE; i++) {
        if (i == SDTV_TBC_CHROMA && !has_chroma)
            continue;
        self->fds[i] = open(self->paths[i], O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (self->fds[i] < 0)
            return write_failed(self->paths[i], error);
    }
    if (gst_sdtv_tbc_database_connect(self->paths[SDTV_TBC_DATABASE], "mode=rw", &self->database) !=
        SQLITE_OK)
        return refuse(self->paths[SDTV_TBC_DATABASE], sqlite3_errmsg(self->database), error);
    return true;
}

GstSdtvTbcOutput *gst_sdtv_tbc_output_new(const char *tbc_path, bool overwrite,
                                          const SdtvTbcFormat *format, bool has_chroma,
                                          GError **error)
{
    if (!gst_sdtv_tbc_output_check(tbc_path, overwrite, error))
        return NULL;
    GstSdtvTbcOutput *self = g_new0(GstSdtvTbcOutput, 1);
    self->format = *format;
    self->paths = sdtv_tbc_paths(tbc_path);
    for (int i = SDTV_TBC_SAMPLES; i <= SDTV_TBC_DATABASE; i++)
        self->fds[i] = -1;
    if (!create_files(self, has_chroma, error))
        g_clear_pointer(&self, gst_sdtv_tbc_output_free);
    return self;
}

static bool write_at(const GstSdtvTbcOutput *self, int file, const void *data, size_t size,
                     off_t offset, GError **error)
{
    for (size_t done = 0; done < size;) {
        const ssize_t wrote =
            pwrite(self->fds[file], (const char *)data + done, size - done, offset + (off_t)done);
        if (wrote < 0 && errno != EINTR)
            return write_failed(self->paths[file], error);
        done += (size_t)MAX(wrote, 0);
    }
    return true;
}

static void cut(const GstSdtvTbcOutput *self, int file, off_t size)
{
    if (self->fds[file] >= 0 && ftruncate(self->fds[file], size) != 0)
        GST_WARNING("cannot shorten %s: %s", self->paths[file], g_strerror(errno));
}

/* One write puts the frame where the document's ending was, and a new ending after it. */
static bool list_in_json(GstSdtvTbcOutput *self, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    gst_sdtv_tbc_json_add_frame(text, self->n_fields, self->entries);
    const size_t frame_length = text->len;
    gst_sdtv_tbc_json_add_ending(text, &self->format, self->n_fields + 2);
    if (write_at(self, SDTV_TBC_JSON, text->str, text->len, self->json_ending, error)) {
        self->json_ending += (off_t)frame_length;
        return true;
    }
    gst_sdtv_tbc_json_add_ending(g_string_truncate(text, 0), &self->format, self->n_fields);
    if (write_at(self, SDTV_TBC_JSON, text->str, text->len, self->json_ending, NULL))
        cut(self, SDTV_TBC_JSON, self->json_ending + (off_t)text->len);
    return false;
}

static bool list_frame(GstSdtvTbcOutput *self, GError **error)
{
    if (self->n_fields + 2 > GST_SDTV_TBC_MAX_FIELDS)
        return refuse(self->paths[SDTV_TBC_SAMPLES], "it has as many fields as can be read back",
                      error);
    if (!list_in_json(self, error))
        return false;
    g_autofree char *message =
        gst_sdtv_tbc_sqlite_add_frame(self->database, &self->format, self->n_fields, self->entries);
    self->n_fields += 2;
    return !message || refuse(self->paths[SDTV_TBC_DATABASE], message, error);
}

static size_t field_bytes(const GstSdtvTbcOutput *self)
{
    return sdtv_tbc_field_samples(&self->format) * sizeof(uint16_t);
}

bool gst_sdtv_tbc_output_write(GstSdtvTbcOutput *self, const SdtvTbcField *field,
                               const SdtvFieldInfo *info, GError **error)
{
    const bool second = info->flags & SDTV_FIELD_SECOND;
    if (second && !self->has_first)
        return true;
    self->has_first = false;
    const size_t size = field_bytes(self);
    const off_t offset = (off_t)(self->n_fields + second) * (off_t)size;
    if (!write_at(self, SDTV_TBC_SAMPLES, field->samples, size, offset, error) ||
        (field->chroma && !write_at(self, SDTV_TBC_CHROMA, field->chroma, size, offset, error)))
        return false;
    GstSdtvTbcEntry *entry = &self->entries[second];
    entry->phase_id = field->phase_id;
    entry->sync_confidence = info->flags & SDTV_FIELD_NO_SIGNAL ? 0 : 100;
    entry->burst_ire = isfinite(info->burst_level) ? round(800.0 * info->burst_level) / 8 : 0;
    entry->n_dropouts = field->n_dropouts;
    memcpy(entry->dropouts, field->dropouts, (size_t)field->n_dropouts * sizeof(SdtvDropout));
    self->has_first = !second;
    return !second || list_frame(self, error);
}

guint gst_sdtv_tbc_output_n_frames(const GstSdtvTbcOutput *self)
{
    return self->n_fields / 2;
}

static void cut_unlisted(GstSdtvTbcOutput *self)
{
    self->has_first = false;
    for (int i = SDTV_TBC_SAMPLES; i <= SDTV_TBC_CHROMA; i++)
        cut(self, i, (off_t)self->n_fields * (off_t)field_bytes(self));
}

bool gst_sdtv_tbc_output_finish(GstSdtvTbcOutput *self, GError **error)
{
    if (self->n_fields == 0)
        return refuse(self->paths[SDTV_TBC_SAMPLES], "the stream ended before one whole frame",
                      error);
    cut_unlisted(self);
    for (int i = SDTV_TBC_SAMPLES; i <= SDTV_TBC_DATABASE; i++)
        if (self->fds[i] >= 0 && fdatasync(self->fds[i]) != 0 && errno != EINVAL)
            return write_failed(self->paths[i], error);
    return true;
}

void gst_sdtv_tbc_output_free(GstSdtvTbcOutput *self)
{
    sqlite3_close(self->database);
    cut_unlisted(self);
    for (int i = SDTV_TBC_SAMPLES; i <= SDTV_TBC_DATABASE; i++) {
        if (self->fds[i] < 0)
            continue;
        close(self->fds[i]);
        if (self->n_fields == 0)
            unlink(self->paths[i]);
    }
    g_strfreev(self->paths);
    g_free(self);
}
