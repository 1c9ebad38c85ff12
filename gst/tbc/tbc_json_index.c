/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_json_index.h"

#include "tbc/tbc_sidecar.h"

#include <errno.h>
#include <stdio.h>

#define MAX_PART_BYTES (1 << 20)
#define MAX_NESTING 32
#define MAX_KEY_LENGTH 31

typedef struct {
    gint64 start, end; /* bytes */
} Part;

struct GstSdtvJsonIndex {
    FILE *file;
    int unit_bytes;
    bool big_endian;
    gint64 position; /* of `next` */
    int next;        /* a code unit, or EOF */
    Part parameters, sound;
    GArray *fields;
    JsonParser *parser;
};

static inline void advance(GstSdtvJsonIndex *self)
{
    self->position += self->unit_bytes;
    self->next = getc_unlocked(self->file);
    if (G_UNLIKELY(self->unit_bytes == 2) && self->next != EOF) {
        const int second = getc_unlocked(self->file);
        self->next = second == EOF      ? EOF
                     : self->big_endian ? self->next << 8 | second
                                        : second << 8 | self->next;
    }
}

static bool is_space(int unit)
{
    return unit == ' ' || unit == '\n' || unit == '\r' || unit == '\t';
}

static int skip_spaces(GstSdtvJsonIndex *self)
{
    while (is_space(self->next))
        advance(self);
    return self->next;
}

static bool accept(GstSdtvJsonIndex *self, char wanted)
{
    if (skip_spaces(self) != wanted)
        return false;
    advance(self);
    return true;
}

static bool unexpected(const GstSdtvJsonIndex *self, const char *wanted, GError **error)
{
    if (ferror(self->file))
        return gst_sdtv_tbc_fault(error, "%s", g_strerror(errno));
    if (self->next == EOF)
        return gst_sdtv_tbc_fault(error, "the file is truncated: it ends where %s should come",
                                  wanted);
    return gst_sdtv_tbc_fault(error,
                              "this is not valid JSON: %s should come at byte %" G_GINT64_FORMAT,
                              wanted, self->position);
}

/* From just after the opening quote. `key`, unless NULL, gets the start of the text. */
static bool skip_string(GstSdtvJsonIndex *self, char key[MAX_KEY_LENGTH + 1], GError **error)
{
    for (int length = 0; self->next != '"'; advance(self)) {
        if (self->next == '\\')
            advance(self);
        if (self->next == EOF)
            return unexpected(self, "a closing quote", error);
        if (key && length < MAX_KEY_LENGTH)
            key[length++] = g_ascii_isalnum(MIN(self->next, 127)) ? (char)self->next : '?';
    }
    advance(self);
    return true;
}

/* Goes to the comma or bracket that follows a value. What lies within is json-glib's to check. */
static bool skip_value(GstSdtvJsonIndex *self, Part *part, GError **error)
{
    skip_spaces(self);
    part->start = part->end = self->position;
    for (int depth = 0;;) {
        const int unit = self->next;
        if (unit == EOF)
            return unexpected(self, "the rest of a value", error);
        if (depth == 0 && (unit == ',' || unit == '}' || unit == ']' || is_space(unit)))
            break;
        depth += (unit == '{' || unit == '[') - (unit == '}' || unit == ']');
        if (depth > MAX_NESTING)
            return gst_sdtv_tbc_fault(error, "values are nested more than %d deep", MAX_NESTING);
        /* json-glib would take these for the start of a string or a comment, and lose count. */
        if (unit == '\'' || unit == '/' || unit == '#')
            return unexpected(self, "a value", error);
        advance(self);
        if (unit == '"' && !skip_string(self, NULL, error))
            return false;
    }
    part->end = self->position;
    return part->end > part->start || unexpected(self, "a value", error);
}

static bool index_fields(GstSdtvJsonIndex *self, GError **error)
{
    g_clear_pointer(&self->fields, g_array_unref);
    self->fields = g_array_new(FALSE, FALSE, sizeof(Part));
    if (!accept(self, '['))
        return unexpected(self, "a list", error);
    if (accept(self, ']'))
        return true;
    do {
        Part field;
        if (self->fields->len == GST_SDTV_TBC_MAX_FIELDS)
            return gst_sdtv_tbc_fault(error, "there are more than %d", GST_SDTV_TBC_MAX_FIELDS);
        if (skip_spaces(self) != '{')
            return unexpected(self, "an object", error);
        if (!skip_value(self, &field, error))
            return false;
        g_array_append_val(self->fields, field);
    } while (accept(self, ','));
    return accept(self, ']') || unexpected(self, "a comma or a closing bracket", error);
}

static bool index_member(GstSdtvJsonIndex *self, GError **error)
{
    char key[MAX_KEY_LENGTH + 1] = "";
    Part ignored;
    if (!accept(self, '"'))
        return unexpected(self, "a quoted key", error);
    if (!skip_string(self, key, error))
        return false;
    if (!accept(self, ':'))
        return unexpected(self, "a colon", error);
    if (g_str_equal(key, "fields")) {
        if (index_fields(self, error))
            return true;
        g_prefix_error(error, "in fields, after %u whole ones: ", self->fields->len);
        return false;
    }
    Part *part = g_str_equal(key, "videoParameters")      ? &self->parameters
                 : g_str_equal(key, "pcmAudioParameters") ? &self->sound
                                                          : &ignored;
    if (skip_value(self, part, error))
        return true;
    g_prefix_error(error, "in %s: ", key);
    return false;
}

static void skip_byte_order_mark(GstSdtvJsonIndex *self)
{
    guint8 mark[3] = {0};
    const size_t got = fread(mark, 1, sizeof mark, self->file);
    self->big_endian = got >= 2 && memcmp(mark, "\xfe\xff", 2) == 0;
    self->unit_bytes = self->big_endian || memcmp(mark, "\xff\xfe", 2) == 0 ? 2 : 1;
    const int length = self->unit_bytes == 2 ? 2 : memcmp(mark, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    self->position = length - self->unit_bytes;
    self->next = EOF;
    if (fseeko(self->file, length, SEEK_SET) == 0)
        advance(self);
}

static bool index_document(GstSdtvJsonIndex *self, GError **error)
{
    skip_byte_order_mark(self);
    if (!accept(self, '{'))
        return unexpected(self, "an opening brace", error);
    if (skip_spaces(self) != '}') {
        do {
            if (!index_member(self, error))
                return false;
        } while (accept(self, ','));
    }
    if (!accept(self, '}'))
        return unexpected(self, "a comma or a closing brace", error);
    if (self->parameters.end == 0 || !self->fields)
        return gst_sdtv_tbc_fault(error, "%s is missing",
                                  self->parameters.end == 0 ? "videoParameters" : "fields");
    return true;
}

GstSdtvJsonIndex *gst_sdtv_json_index_open(const char *path, GError **error)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        g_set_error_literal(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_OPEN_READ,
                            g_strerror(errno));
        return NULL;
    }
    GstSdtvJsonIndex *self = g_new0(GstSdtvJsonIndex, 1);
    self->file = file;
    if (!index_document(self, error))
        g_clear_pointer(&self, gst_sdtv_json_index_free);
    return self;
}

void gst_sdtv_json_index_free(GstSdtvJsonIndex *self)
{
    fclose(self->file);
    g_clear_pointer(&self->fields, g_array_unref);
    g_clear_object(&self->parser);
    g_free(self);
}

guint gst_sdtv_json_index_n_fields(const GstSdtvJsonIndex *self)
{
    return self->fields->len;
}

/* Nothing that we read is outside ASCII, so other text need not survive, whatever its encoding. */
static void to_ascii(const GstSdtvJsonIndex *self, char *text, size_t bytes)
{
    const guint8 *in = (const guint8 *)text;
    size_t length = 0;
    for (size_t at = 0; at < bytes; at += (size_t)self->unit_bytes) {
        const unsigned unit = self->unit_bytes == 1 ? in[at]
                              : self->big_endian    ? GST_READ_UINT16_BE(in + at)
                                                    : GST_READ_UINT16_LE(in + at);
        text[length++] = unit > 0 && unit < 128 ? (char)unit : '?';
    }
    text[length] = '\0';
}

/* Python writes NaN and Infinity, which JSON lacks; they become empty objects. Escapes go too,
 * since json-glib aborts on some of them. */
static void make_parsable(char *text)
{
    static const char *const words[] = {"NaN", "Infinity", "-Infinity"};
    bool quoted = false;
    for (char *at = text; *at; at++) {
        quoted ^= *at == '"';
        if (quoted && at[0] == '\\' && at[1])
            at[0] = at[1] = '?';
        for (size_t i = 0; !quoted && i < G_N_ELEMENTS(words); i++) {
            if (*at == words[i][0] && strncmp(at, words[i], strlen(words[i])) == 0) {
                memset(at, ' ', strlen(words[i]));
                at[0] = '{';
                at[1] = '}';
            }
        }
    }
}

static JsonObject *parse(GstSdtvJsonIndex *self, Part part, GError **error)
{
    if (part.end - part.start > MAX_PART_BYTES) {
        gst_sdtv_tbc_fault(error, "its entry is longer than %d bytes", MAX_PART_BYTES);
        return NULL;
    }
    const size_t bytes = (size_t)(part.end - part.start);
    g_autofree char *text = g_malloc(bytes + 1);
    if (fseeko(self->file, part.start, SEEK_SET) != 0 ||
        fread(text, 1, bytes, self->file) != bytes) {
        gst_sdtv_tbc_fault(error, "the file can no longer be read");
        return NULL;
    }
    to_ascii(self, text, bytes);
    make_parsable(text);
    g_clear_object(&self->parser);
    self->parser = json_parser_new();
    g_autoptr(GError) syntax = NULL;
    if (text[0] != '{' || !json_parser_load_from_data(self->parser, text, -1, &syntax)) {
        gst_sdtv_tbc_fault(
            error, "what begins at byte %" G_GINT64_FORMAT " is not a valid JSON object%s%s",
            part.start, syntax ? ": " : "", syntax ? syntax->message : "");
        return NULL;
    }
    return json_node_get_object(json_parser_get_root(self->parser));
}

JsonObject *gst_sdtv_json_index_parameters(GstSdtvJsonIndex *self, GError **error)
{
    JsonObject *object = parse(self, self->parameters, error);
    if (!object)
        g_prefix_error(error, "in videoParameters: ");
    return object;
}

JsonObject *gst_sdtv_json_index_sound(GstSdtvJsonIndex *self)
{
    g_autoptr(GError) error = NULL;
    return self->sound.end > 0 ? parse(self, self->sound, &error) : NULL;
}

JsonObject *gst_sdtv_json_index_field(GstSdtvJsonIndex *self, guint field, GError **error)
{
    return parse(self, g_array_index(self->fields, Part, field), error);
}
