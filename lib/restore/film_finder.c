/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "restore/pulldown.h"

/* A picture is drawn once the start of the next is settled. That may be four fields on, and is
 * judged from the field after it. */
#define LOOKAHEAD_FRAMES ((SDTV_PULLDOWN_DELAY + 4 + 1) / 2 + 1)
#define HELD_FRAMES (LOOKAHEAD_FRAMES + 1)
#define HELD_FIELDS (2 * HELD_FRAMES)

struct SdtvFilmFinder {
    SdtvRunner runner;
    SdtvHistory history;
    SdtvPulldown pulldown;
    SdtvFieldPlace places[HELD_FIELDS];
    int64_t n_settled;
    int64_t next_field;
    double next_start;
    SdtvPlanes spare;
};

void sdtv_film_finder_params_init(SdtvFilmFinderParams *params, SdtvPictureShape shape)
{
    *params = (SdtvFilmFinderParams){.shape = shape};
}

int sdtv_film_finder_lookahead(G_GNUC_UNUSED const SdtvFilmFinderParams *params)
{
    return LOOKAHEAD_FRAMES;
}

SdtvFilmFinder *sdtv_film_finder_new(const SdtvFilmFinderParams *params, GError **error)
{
    if (params->shape.order == SDTV_FIELD_ORDER_PROGRESSIVE) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "shape: film is found only in interlaced pictures");
        return NULL;
    }
    SdtvHistory history;
    if (!sdtv_history_init(&history, params->shape, HELD_FRAMES, error))
        return NULL;
    SdtvFilmFinder *self = g_new0(SdtvFilmFinder, 1);
    self->runner = params->runner;
    self->history = history;
    sdtv_pulldown_init(&self->pulldown, &history);
    sdtv_planes_init(&self->spare, &history);
    return self;
}

void sdtv_film_finder_free(SdtvFilmFinder *self)
{
    if (!self)
        return;
    sdtv_planes_clear(&self->spare);
    sdtv_pulldown_clear(&self->pulldown);
    sdtv_history_clear(&self->history);
    g_free(self);
}

static void settle_up_to(SdtvFilmFinder *self, int64_t end)
{
    for (; self->n_settled < end; self->n_settled++)
        self->places[self->n_settled % HELD_FIELDS] =
            sdtv_pulldown_settle(&self->pulldown, self->n_settled);
}

static void judge_up_to(SdtvFilmFinder *self, int64_t end)
{
    while (self->pulldown.n_judged < end) {
        sdtv_pulldown_judge(&self->pulldown, &self->history, &self->runner);
        settle_up_to(self, self->pulldown.n_judged - SDTV_PULLDOWN_DELAY);
    }
}

static const SdtvFieldPlace *place_of(const SdtvFilmFinder *self, int64_t number)
{
    return &self->places[number % HELD_FIELDS];
}

static bool is_film(const SdtvFieldPlace *place)
{
    return place->cadence == SDTV_FILM_2_2 || place->cadence == SDTV_FILM_3_2;
}

/* Video keeps its own frames. A lone second field of video, after film, is not shown. */
static bool starts_picture(const SdtvFilmFinder *self, int64_t number)
{
    const SdtvFieldPlace *place = place_of(self, number), *before = place_of(self, number - 1);
    if (!is_film(place))
        return number % 2 == 0;
    /* An edit may take a field out of the middle of a frame, and leave the others whole. */
    const bool is_same_frame = place->is_like_earlier && before->starts_frame;
    return place->starts_frame || (place->breaks_cadence && !is_same_frame) || !is_film(before);
}

/* The field that starts the picture after the next one, or -1 if that is not yet known. */
static int64_t find_end(const SdtvFilmFinder *self)
{
    for (int64_t end = self->next_field + 1; end < self->n_settled; end++)
        if (starts_picture(self, end))
            return end;
    return self->history.ended && self->next_field < self->n_settled ? self->n_settled : -1;
}

void sdtv_film_finder_send(SdtvFilmFinder *self, const SdtvPicture *picture)
{
    SdtvHistory *history = &self->history;
    g_return_if_fail(sdtv_picture_fits(picture, history->shape.width, history->shape.height));
    g_return_if_fail(!history->ended && find_end(self) < 0);
    sdtv_history_add(history, picture);
    judge_up_to(self, history->n_fields - 1);
}

/* An edit may leave a frame with one field, and then the other's rows are made up. */
static void draw_lone_field(const SdtvFilmFinder *self, const SdtvHeldField *field,
                            const SdtvPicture *picture)
{
    const SdtvRow between = sdtv_planes_row(&self->spare, 0);
    for (int y = !field->first_row; y < picture->height; y += 2) {
        sdtv_planes_interpolate_row(between, &field->samples, y / 2 - field->first_row);
        sdtv_picture_put_row(picture, y, between);
    }
}

bool sdtv_film_finder_receive(SdtvFilmFinder *self, const SdtvPicture *picture,
                              SdtvRestoredFrame *frame)
{
    const SdtvHistory *history = &self->history;
    g_return_val_if_fail(sdtv_picture_fits(picture, history->shape.width, history->shape.height),
                         false);
    const int64_t first = self->next_field, end = find_end(self);
    if (end < 0)
        return false;
    const SdtvFieldPlace *place = place_of(self, first);
    const bool has_pair = end - first > 1 && is_film(place_of(self, first + 1)) == is_film(place);
    const SdtvHeldField *field = sdtv_history_field(history, first);
    sdtv_history_draw(history, field, &field->samples, picture);
    if (has_pair) {
        const SdtvHeldField *second = sdtv_history_field(history, first + 1);
        sdtv_history_draw(history, second, &second->samples, picture);
    } else {
        draw_lone_field(self, field, picture);
    }

    const bool next_is_late = end < self->n_settled && place_of(self, end)->is_late;
    *frame = (SdtvRestoredFrame){
        .start = self->next_start,
        .end = (double)end / 2 - (next_is_late ? 0.25 : 0),
        .order = has_pair && !is_film(place) ? history->shape.order : SDTV_FIELD_ORDER_PROGRESSIVE,
        .cadence = place->cadence,
        .cadence_ahead = sdtv_pulldown_cadence(&self->pulldown),
        .breaks_cadence =
            place->breaks_cadence || (has_pair && place_of(self, first + 1)->breaks_cadence),
    };
    self->next_field = end;
    self->next_start = frame->end;
    return true;
}

void sdtv_film_finder_end(SdtvFilmFinder *self)
{
    self->history.ended = true;
    judge_up_to(self, self->history.n_fields);
    settle_up_to(self, self->history.n_fields);
}

void sdtv_film_finder_reset(SdtvFilmFinder *self)
{
    sdtv_history_reset(&self->history);
    sdtv_pulldown_reset(&self->pulldown);
    self->n_settled = self->next_field = 0;
    self->next_start = 0;
}
