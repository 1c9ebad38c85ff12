/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <sdtv/captions.h>
#include <stdbool.h>
#include <string.h>

#define ROWS 15
#define COLUMNS 32
#define BLOCK 0x7f

/* Typing has paused after a fifth of a second. */
#define PAUSE_FRAMES 6
/* A television clears a caption whose signal has gone, or it would stay over the next programme. */
#define LOST_FRAMES 45

typedef enum {
    MODE_NONE, /* or the text service */
    MODE_POP_ON,
    MODE_ROLL_UP,
    MODE_PAINT_ON,
} Mode;

/* The second bytes that follow 0x14. */
enum {
    RESUME_CAPTION_LOADING = 0x20,
    BACKSPACE = 0x21,
    DELETE_TO_END_OF_ROW = 0x24,
    ROLL_UP_2 = 0x25,
    ROLL_UP_4 = 0x27,
    RESUME_DIRECT_CAPTIONING = 0x29,
    TEXT_RESTART = 0x2a,
    RESUME_TEXT_DISPLAY = 0x2b,
    ERASE_DISPLAYED = 0x2c,
    CARRIAGE_RETURN = 0x2d,
    ERASE_HIDDEN = 0x2e,
    END_OF_CAPTION = 0x2f,
};

typedef struct {
    gunichar cells[ROWS][COLUMNS];
} Screen;

struct SdtvCaptionDecoder {
    int channel;
    bool is_addressed; /* the last command was for this channel */
    Mode mode;
    int roll_rows, row, column;
    Screen shown, hidden;
    int last_command, idle_frames, absent_frames;
    char text[ROWS * (COLUMNS * 3 + 1)];
};

void sdtv_caption_decoder_params_init(SdtvCaptionDecoderParams *params)
{
    *params = (SdtvCaptionDecoderParams){.channel = 1};
}

SdtvCaptionDecoder *sdtv_caption_decoder_new(const SdtvCaptionDecoderParams *params, GError **error)
{
    if (params->channel != 1 && params->channel != 2) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "channel must be 1 or 2");
        return NULL;
    }
    SdtvCaptionDecoder *decoder = g_new(SdtvCaptionDecoder, 1);
    decoder->channel = params->channel;
    sdtv_caption_decoder_reset(decoder);
    return decoder;
}

void sdtv_caption_decoder_free(SdtvCaptionDecoder *decoder)
{
    g_free(decoder);
}

void sdtv_caption_decoder_reset(SdtvCaptionDecoder *decoder)
{
    *decoder = (SdtvCaptionDecoder){.channel = decoder->channel, .row = ROWS - 1};
}

const char *sdtv_caption_decoder_receive(const SdtvCaptionDecoder *decoder)
{
    return decoder->text;
}

static void publish(SdtvCaptionDecoder *self)
{
    char *end = self->text;
    for (int row = 0; row < ROWS; row++) {
        const gunichar *cells = self->shown.cells[row];
        int first = 0, last = COLUMNS;
        while (first < last && cells[first] <= ' ')
            first++;
        while (first < last && cells[last - 1] <= ' ')
            last--;
        if (first < last && end > self->text)
            *end++ = '\n';
        for (int column = first; column < last; column++)
            end += g_unichar_to_utf8(MAX(cells[column], ' '), end);
    }
    *end = '\0';
}

static gunichar *cursor_row(SdtvCaptionDecoder *self)
{
    return (self->mode == MODE_POP_ON ? &self->hidden : &self->shown)->cells[self->row];
}

/* Past the last column, each character replaces the one before. */
static void put(SdtvCaptionDecoder *self, gunichar character)
{
    if (self->mode == MODE_NONE)
        return;
    cursor_row(self)[MIN(self->column, COLUMNS - 1)] = character;
    self->column = MIN(self->column + 1, COLUMNS);
    self->idle_frames = 0;
}

static void backspace(SdtvCaptionDecoder *self)
{
    if (self->mode != MODE_NONE && self->column > 0)
        cursor_row(self)[--self->column] = 0;
}

static gunichar basic_character(int code)
{
    static const char replaced[] = "*\\^_`{|}~\x7f";
    const char *found = strchr(replaced, code);
    return found ? U"áéíóúç÷Ññ█"[found - replaced] : (gunichar)code;
}

/* Moves the window of a roll-up caption so that its rows end at `last_row`. */
static void move_window(SdtvCaptionDecoder *self, int last_row, int n_rows)
{
    Screen moved = {0};
    for (int up = 0; up < n_rows && up <= MIN(last_row, self->row); up++)
        memcpy(moved.cells[last_row - up], self->shown.cells[self->row - up],
               sizeof moved.cells[0]);
    self->shown = moved;
}

static void begin_roll_up(SdtvCaptionDecoder *self, int n_rows)
{
    if (self->mode == MODE_POP_ON || self->mode == MODE_PAINT_ON) {
        self->shown = self->hidden = (Screen){0};
        self->row = ROWS - 1;
        self->column = 0;
        publish(self);
    }
    self->mode = MODE_ROLL_UP;
    self->roll_rows = n_rows;
}

static void obey(SdtvCaptionDecoder *self, int code)
{
    if (code == RESUME_CAPTION_LOADING) {
        self->mode = MODE_POP_ON;
    } else if (code == RESUME_DIRECT_CAPTIONING) {
        self->mode = MODE_PAINT_ON;
    } else if (code == TEXT_RESTART || code == RESUME_TEXT_DISPLAY) {
        self->mode = MODE_NONE;
    } else if (code >= ROLL_UP_2 && code <= ROLL_UP_4) {
        begin_roll_up(self, code - ROLL_UP_2 + 2);
    } else if (code == BACKSPACE) {
        backspace(self);
    } else if (code == DELETE_TO_END_OF_ROW && self->mode != MODE_NONE) {
        memset(cursor_row(self) + self->column, 0,
               (size_t)(COLUMNS - self->column) * sizeof(gunichar));
    } else if (code == CARRIAGE_RETURN && self->mode == MODE_ROLL_UP) {
        publish(self);
        move_window(self, self->row - 1, self->roll_rows - 1);
        self->column = 0;
        self->idle_frames = PAUSE_FRAMES;
    } else if (code == ERASE_HIDDEN) {
        self->hidden = (Screen){0};
    } else if (code == ERASE_DISPLAYED) {
        self->shown = (Screen){0};
        publish(self);
    } else if (code == END_OF_CAPTION) {
        const Screen was_shown = self->shown;
        self->shown = self->hidden;
        self->hidden = was_shown;
        self->mode = MODE_POP_ON;
        publish(self);
    }
}

/* A preamble address code names a row, and an indent or a colour. */
static void move_cursor(SdtvCaptionDecoder *self, int group, int code)
{
    static const int first_rows[8] = {11, 1, 3, 12, 14, 5, 7, 9};
    const int row = first_rows[group] - 1 + (group != 0 && code & 0x20);
    if (self->mode == MODE_ROLL_UP)
        move_window(self, row, self->roll_rows);
    if (self->mode == MODE_NONE)
        return;
    self->row = row;
    self->column = code & 0x10 ? (code & 0x0e) * 2 : 0;
}

static void take_command(SdtvCaptionDecoder *self, int group, int code)
{
    if (code >= 0x40) {
        move_cursor(self, group, code);
    } else if (group == 1) { /* a change of colour takes a space */
        put(self, code < 0x30 ? ' ' : U"®°½¿™¢£♪à èâêîôû"[code - 0x30]);
    } else if (group == 2 || group == 3) { /* each follows a stand-in, for old decoders */
        backspace(self);
        put(self, (group == 2 ? U"ÁÉÓÚÜü‘¡*’—©℠•“”ÀÂÇÈÊËëÎÏïÔÙùÛ«»"
                              : U"ÃãÍÌìÒòÕõ{}\\^_|~ÄäÖöß¥¤¦ÅåØø┌┐└┘")[code - 0x20]);
    } else if (group == 4 || group == 5) {
        obey(self, code);
    } else if (group == 7 && code >= 0x21 && code <= 0x23) { /* a tab */
        self->column = MIN(self->column + code - 0x20, COLUMNS - 1);
    }
}

static void take_pair(SdtvCaptionDecoder *self, const uint8_t pair[2])
{
    const bool is_sound[2] = {__builtin_parity(pair[0]), __builtin_parity(pair[1])};
    const int first = pair[0] & 0x7f, second = pair[1] & 0x7f, both = first << 8 | second;
    const bool is_command = first >= 0x10 && first < 0x20;
    /* Each command is sent twice, in case one is lost. */
    const bool is_repeat = is_command && both == self->last_command;
    const bool is_usable = is_sound[0] && is_sound[1] && second >= 0x20 && !is_repeat;
    self->last_command = is_command && is_usable ? both : 0;
    if (is_command && is_usable) {
        self->is_addressed = (first & 8 ? 2 : 1) == self->channel;
        if (self->is_addressed)
            take_command(self, first & 7, second);
    } else if (first > 0 && first < 0x10) { /* extended data */
        self->is_addressed &= !is_sound[0];
    } else if (!is_command && self->is_addressed) {
        for (int i = 0; i < 2; i++)
            if ((pair[i] & 0x7f) >= ' ')
                put(self, basic_character(is_sound[i] ? pair[i] & 0x7f : BLOCK));
    }
}

void sdtv_caption_decoder_send(SdtvCaptionDecoder *decoder, const uint8_t pair[2])
{
    decoder->absent_frames = pair ? 0 : decoder->absent_frames + 1;
    if (decoder->absent_frames == LOST_FRAMES)
        sdtv_caption_decoder_reset(decoder);
    if (pair)
        take_pair(decoder, pair);
    if (decoder->idle_frames < PAUSE_FRAMES && ++decoder->idle_frames == PAUSE_FRAMES)
        publish(decoder);
}
