/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/radio_files.h"

#include <glib/gstdio.h>
#include <json-glib/json-glib.h>

#define MAX_DESCRIPTION_BYTES (16 << 20)
/* json-glib recurses, and SigMF nests four deep. */
#define MAX_DEPTH 64

#define TAR_BLOCK_BYTES 512
#define TAR_NAME_BYTES 100
#define TAR_SIZE_AT 124
#define TAR_SIZE_BYTES 12
#define TAR_MAGIC_AT 257
#define MAX_TAR_MEMBERS 64

typedef struct {
    const char *name;
    SdtvCoding coding;
} Named;

static const Named extensions[] = {
    {".cu8", SDTV_CODING_U8},      {".cs8", SDTV_CODING_S8},     {".sc8", SDTV_CODING_S8},
    {".c8", SDTV_CODING_S8},       {".cs16", SDTV_CODING_S16LE}, {".sc16", SDTV_CODING_S16LE},
    {".c16", SDTV_CODING_S16LE},   {".cf32", SDTV_CODING_F32LE}, {".fc32", SDTV_CODING_F32LE},
    {".cfile", SDTV_CODING_F32LE}, {NULL, SDTV_CODING_UNKNOWN}};

static const Named datatypes[] = {
    {"u8", SDTV_CODING_U8},        {"i8", SDTV_CODING_S8},        {"u16_le", SDTV_CODING_U16LE},
    {"u16_be", SDTV_CODING_U16BE}, {"i16_le", SDTV_CODING_S16LE}, {"i16_be", SDTV_CODING_S16BE},
    {"i32_le", SDTV_CODING_S32LE}, {"i32_be", SDTV_CODING_S32BE}, {"f32_le", SDTV_CODING_F32LE},
    {"f32_be", SDTV_CODING_F32BE}, {"f64_le", SDTV_CODING_F64LE}, {"f64_be", SDTV_CODING_F64BE},
    {NULL, SDTV_CODING_UNKNOWN}};

static SdtvCoding coding_named(const Named *table, const char *name)
{
    while (table->name && (!name || g_ascii_strcasecmp(table->name, name) != 0))
        table++;
    return table->coding;
}

static void mark_as_iq(SdtvCapture *stored)
{
    stored->channels = 2;
    stored->modulation = SDTV_MODULATION_IQ;
}

static bool refuse(GError **error, const char *reason)
{
    g_set_error(error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
                "The SigMF recording cannot be read: %s.", reason);
    return false;
}

static JsonNode *member(JsonNode *object, const char *name)
{
    return object && JSON_NODE_HOLDS_OBJECT(object)
               ? json_object_get_member(json_node_get_object(object), name)
               : NULL;
}

static double number(JsonNode *object, const char *name, double fallback)
{
    JsonNode *node = member(object, name);
    return node && JSON_NODE_HOLDS_VALUE(node) ? json_node_get_double(node) : fallback;
}

static bool is_shallow(const char *text, size_t size)
{
    int depth = 0;
    bool in_string = false;
    for (size_t i = 0; i < size && depth <= MAX_DEPTH; i++) {
        in_string ^= text[i] == '"';
        if (!in_string)
            depth += (text[i] == '{' || text[i] == '[') - (text[i] == '}' || text[i] == ']');
        i += text[i] == '\\';
    }
    return depth <= MAX_DEPTH;
}

static bool skip_headers(GstSdtvContainer *container, JsonNode *captures, GError **error)
{
    JsonArray *array =
        captures && JSON_NODE_HOLDS_ARRAY(captures) ? json_node_get_array(captures) : NULL;
    for (guint i = 0; array && i < json_array_get_length(array); i++) {
        const double bytes = number(json_array_get_element(array, i), "core:header_bytes", 0);
        if (!(bytes >= 0 && bytes < G_MAXINT) || (i > 0 && bytes > 0))
            return refuse(error, "it has headers among its samples");
        container->payload_start += (guint64)bytes;
    }
    return true;
}

static bool take_description(GstSdtvContainer *container, const char *text, size_t size,
                             GError **error)
{
    g_autoptr(JsonParser) parser = json_parser_new();
    if (size == 0 || !is_shallow(text, size) ||
        !json_parser_load_from_data(parser, text, (gssize)size, NULL))
        return refuse(error, "its .sigmf-meta is not JSON");
    JsonNode *root = json_parser_get_root(parser), *global = member(root, "global");
    JsonNode *type_node = member(global, "core:datatype");
    const char *type =
        type_node && JSON_NODE_HOLDS_VALUE(type_node) ? json_node_get_string(type_node) : NULL;
    SdtvCapture *stored = &container->stored;
    stored->coding = type && (*type == 'c' || *type == 'r') ? coding_named(datatypes, type + 1)
                                                            : SDTV_CODING_UNKNOWN;
    if (!type || stored->coding == SDTV_CODING_UNKNOWN)
        return refuse(error, "its core:datatype is missing, or is not one that is read here");
    const double channels = number(global, "core:num_channels", 1);
    if (!(channels >= 1 && channels <= (*type == 'c' ? 1 : SDTV_CAPTURE_MAX_CHANNELS)))
        return refuse(error, "it has too many channels");
    stored->channels = (int)channels;
    stored->first_byte = 0;
    stored->header_rate_hz = number(global, "core:sample_rate", 0);
    if (*type == 'c')
        mark_as_iq(stored);
    container->key = "sigmf";
    container->name = "samples in SigMF";
    return skip_headers(container, member(root, "captures"), error);
}

static bool take_sidecar(GstSdtvContainer *container, const char *path, GError **error)
{
    g_autofree char *text = NULL;
    gsize size = 0;
    GStatBuf status;
    if (g_stat(path, &status) != 0)
        return true;
    if (!S_ISREG(status.st_mode) || status.st_size > MAX_DESCRIPTION_BYTES ||
        !g_file_get_contents(path, &text, &size, NULL))
        return refuse(error, "its .sigmf-meta cannot be opened, or is larger than 16 MB");
    return take_description(container, text, size, error);
}

bool gst_sdtv_describe_by_name(GstSdtvContainer *container, const char *path, GError **error)
{
    const char *extension = strrchr(path, '.');
    if (g_strcmp0(extension, ".sigmf-meta") == 0)
        return refuse(error,
                      "this is its description, and the .sigmf-data beside it is to be opened");
    if (g_strcmp0(extension, ".sigmf-data") == 0) {
        g_autofree char *sidecar =
            g_strdup_printf("%.*s.sigmf-meta", (int)(extension - path), path);
        return take_sidecar(container, sidecar, error);
    }
    container->stored.coding = coding_named(extensions, extension);
    if (container->stored.coding != SDTV_CODING_UNKNOWN) {
        container->stored.first_byte = 0;
        mark_as_iq(&container->stored);
    }
    return true;
}

/* NAME.sigmf is a tar of the two files, perhaps after a folder and extended headers. */
static bool sniff_archive(const guint8 *head, size_t size)
{
    return gst_sdtv_has_text(head, size, TAR_MAGIC_AT, "ustar") &&
           memmem(head, MIN(size, 8 * TAR_BLOCK_BYTES), ".sigmf-", strlen(".sigmf-"));
}

/* In octal, or in binary from 8 GB on. */
static guint64 member_size(const guint8 *header)
{
    const guint8 *field = header + TAR_SIZE_AT;
    g_autofree char *octal = g_strndup((const char *)field, TAR_SIZE_BYTES);
    return MIN(field[0] & 0x80 ? GST_READ_UINT64_BE(field + 4) : g_ascii_strtoull(octal, NULL, 8),
               G_MAXINT64 / 256);
}

static bool take_member(GstSdtvContainer *container, const guint8 *header, guint64 at,
                        GError **error)
{
    g_autofree char *name = g_strndup((const char *)header, TAR_NAME_BYTES);
    const guint64 size = member_size(header);
    const bool is_file = header[156] == '0' || header[156] == 0;
    if (is_file && g_str_has_suffix(name, ".sigmf-data")) {
        if (container->payload_bytes >= 0)
            return refuse(error, "the archive holds several recordings, so unpack it with tar");
        container->payload_start += at;
        container->payload_bytes = (gint64)size;
        if (at + size > container->file->size)
            return refuse(error, "the archive is cut short");
    }
    if (!is_file || !g_str_has_suffix(name, ".sigmf-meta"))
        return true;
    g_autoptr(GstBuffer) text = size > 0 && size <= MAX_DESCRIPTION_BYTES
                                    ? container->file->read(container->file->data, at, (guint)size)
                                    : NULL;
    g_autofree char *copy = g_malloc0(text ? size + 1 : 1);
    return take_description(container, copy, text ? gst_buffer_extract(text, 0, copy, size) : 0,
                            error);
}

static bool open_archive(GstSdtvContainer *container, G_GNUC_UNUSED const guint8 *head,
                         G_GNUC_UNUSED size_t size, GError **error)
{
    if (!container->file)
        return refuse(error, "an archive must be a file, not a pipe");
    guint8 header[TAR_BLOCK_BYTES];
    guint64 at = 0;
    for (int i = 0; i < MAX_TAR_MEMBERS; i++) {
        g_autoptr(GstBuffer) block =
            container->file->read(container->file->data, at, sizeof header);
        if (!block || gst_buffer_extract(block, 0, header, sizeof header) < sizeof header ||
            !header[0])
            break;
        at += sizeof header;
        if (!take_member(container, header, at, error))
            return false;
        at += GST_ROUND_UP_N(member_size(header), (guint64)TAR_BLOCK_BYTES);
    }
    return (container->key && container->payload_bytes >= 0) ||
           refuse(error, "the archive lacks its .sigmf-meta or .sigmf-data");
}

const GstSdtvContainerKind gst_sdtv_sigmf_archive_kind = {
    .sniff = sniff_archive, .open = open_archive, .read = gst_sdtv_container_read_run};
