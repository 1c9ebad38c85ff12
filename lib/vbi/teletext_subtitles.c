/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/teletext_codes.h"

#include <string.h>

#define COLUMNS 40
#define LAST_SHOWN_ROW 23
#define END_BOX 0x0a
#define START_BOX 0x0b
#define UNKNOWN 0xff

typedef struct {
    int page; /* 0 if its digits are not decimal, as in a header that only fills time */
    bool erases, is_subtitle, is_serial;
    int language;
} Header;

struct SdtvTeletextSubtitles {
    int page;
    Header header; /* the page's latest */
    bool is_open;  /* its rows are being sent */
    bool has_news; /* since `shown` was made */
    uint8_t rows[LAST_SHOWN_ROW + 1][COLUMNS];
    GString *shown, *draft;
    bool has_changed;
};

void sdtv_teletext_subtitles_params_init(SdtvTeletextSubtitlesParams *params)
{
    *params = (SdtvTeletextSubtitlesParams){0};
}

SdtvTeletextSubtitles *sdtv_teletext_subtitles_new(const SdtvTeletextSubtitlesParams *params,
                                                   GError **error)
{
    if (params->page && (params->page < 100 || params->page > 899)) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "page: teletext pages run from 100 to 899, and %d is not one", params->page);
        return NULL;
    }
    SdtvTeletextSubtitles *self = g_new0(SdtvTeletextSubtitles, 1);
    self->page = params->page;
    self->shown = g_string_new(NULL);
    self->draft = g_string_new(NULL);
    return self;
}

void sdtv_teletext_subtitles_free(SdtvTeletextSubtitles *self)
{
    if (!self)
        return;
    g_string_free(self->shown, TRUE);
    g_string_free(self->draft, TRUE);
    g_free(self);
}

/* Thirteen codes differ with the language that the header's C12 to C14 name. */
static gunichar character(int code, int language)
{
    static const char codes[] = "#$@[\\]^_`{|}~";
    static const char *const subsets[8] = {
        "£$@←½→↑#—¼‖¾÷", /* English */
        "éïàëêùî#èâôûç", /* French */
        "#¤ÉÄÖÅÜ_éäöåü", /* Swedish, Finnish */
        "#ůčťžýířéáěúš", /* Czech, Slovak */
        "#$§ÄÖÜ^_°äöüß", /* German */
        "ç$¡áéíóú¿üñèà", /* Portuguese, Spanish */
        "£$é°ç→↑#ùàòèì", /* Italian */
        "£$@←½→↑#—¼‖¾÷", /* not defined */
    };
    const char *place = strchr(codes, code);
    if (place)
        return g_utf8_get_char(g_utf8_offset_to_pointer(subsets[language], place - codes));
    return code == UNKNOWN ? 0xfffd : code == 0x7f ? 0x25a0 : (gunichar)code;
}

/* A subtitle page shows only what is boxed. Controls are spaces, and mosaics are left out. */
static void append_row(GString *text, const uint8_t *row, const Header *header)
{
    bool is_boxed = false, is_mosaic = false;
    const char *gap = text->len ? "\n" : "";
    const gsize start = text->len;
    for (int x = 0; x < COLUMNS; x++) {
        const int code = row[x];
        is_boxed = code == START_BOX || (is_boxed && code != END_BOX);
        if (code < ' ' && !(code & 0x08))
            is_mosaic = code & 0x10;
        if (code <= ' ' || (header->is_subtitle && !is_boxed) || (is_mosaic && code & 0x20)) {
            gap = text->len > start ? " " : gap;
        } else {
            g_string_append_unichar(g_string_append(text, gap), character(code, header->language));
            gap = "";
        }
    }
}

static void show(SdtvTeletextSubtitles *self)
{
    if (!self->has_news)
        return;
    self->has_news = false;
    g_string_truncate(self->draft, 0);
    for (int row = 1; row <= LAST_SHOWN_ROW; row++)
        append_row(self->draft, self->rows[row], &self->header);
    if (!g_string_equal(self->draft, self->shown)) {
        g_string_assign(self->shown, self->draft->str);
        self->has_changed = true;
    }
}

static int magazine_of(const uint8_t *packet)
{
    return (teletext_nibble(packet[0], 1) + 7) % 8 + 1;
}

/* One that is damaged names no page, but still ends the page before it. */
static Header read_header(const uint8_t *packet)
{
    int nibbles[TELETEXT_HEADER_BYTES];
    for (int i = 0; i < TELETEXT_HEADER_BYTES; i++)
        if ((nibbles[i] = teletext_nibble(packet[i], 1)) < 0)
            return (Header){0};
    const bool is_decimal = nibbles[2] < 10 && nibbles[3] < 10;
    return (Header){.page =
                        is_decimal ? 100 * magazine_of(packet) + 10 * nibbles[3] + nibbles[2] : 0,
                    .erases = nibbles[5] & 8,
                    .is_subtitle = nibbles[7] & 8,
                    .is_serial = nibbles[9] & 1,
                    .language = nibbles[9] >> 1};
}

static bool take_header(SdtvTeletextSubtitles *self, const uint8_t *packet)
{
    const Header header = read_header(packet);
    if (!self->page && header.is_subtitle)
        self->page = header.page;
    if (self->is_open && (self->header.is_serial || magazine_of(packet) == self->page / 100)) {
        show(self);
        self->is_open = false;
    }
    if (!header.page || header.page != self->page)
        return false;
    self->header = header;
    self->is_open = self->has_news = true;
    if (header.erases)
        memset(self->rows, 0, sizeof self->rows);
    return true;
}

/* As in a television, a character of wrong parity leaves the one that an earlier sending gave. */
static bool take_row(SdtvTeletextSubtitles *self, const uint8_t *packet, int row)
{
    if (!self->is_open || magazine_of(packet) != self->page / 100 || row > LAST_SHOWN_ROW)
        return false;
    for (int x = 0; x < COLUMNS; x++) {
        const uint8_t byte = packet[TELETEXT_ADDRESS_BYTES + x];
        if (teletext_has_odd_parity(byte))
            self->rows[row][x] = byte & 0x7f;
        else if (!self->rows[row][x])
            self->rows[row][x] = UNKNOWN;
    }
    self->has_news = true;
    return true;
}

void sdtv_teletext_subtitles_send(SdtvTeletextSubtitles *self, const uint8_t *packets, int count)
{
    bool is_arriving = false;
    for (int i = 0; i < count; i++) {
        const uint8_t *packet = packets + (ptrdiff_t)i * SDTV_TELETEXT_PACKET_BYTES;
        const int row = teletext_row(packet);
        if (row >= 0)
            is_arriving |= row ? take_row(self, packet, row) : take_header(self, packet);
    }
    /* The header that ends a page may be long in coming, so a pause ends it too. */
    if (!is_arriving)
        show(self);
}

const char *sdtv_teletext_subtitles_receive(SdtvTeletextSubtitles *self)
{
    const bool has_changed = self->has_changed;
    self->has_changed = false;
    return has_changed ? self->shown->str : NULL;
}

int sdtv_teletext_subtitles_page(const SdtvTeletextSubtitles *self)
{
    return self->page;
}

void sdtv_teletext_subtitles_reset(SdtvTeletextSubtitles *self)
{
    *self = (SdtvTeletextSubtitles){
        .page = self->page, .shown = g_string_truncate(self->shown, 0), .draft = self->draft};
}
