/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/teletext_channel.h"

#include <math.h>
#include <string.h>

/* Lines 6 to 22, and 318 to 335. */
#define FIRST_ROW 4
#define END_ROW 22
G_STATIC_ASSERT(END_ROW - FIRST_ROW == SDTV_TELETEXT_MAX_PACKETS);

/* For finding, which must stop the 3.47 MHz run-in; for the search, which samples once a bit and so
 * must stop what a recorder's colour path makes of the data; and for slicing. */
#define FIND_HZ 2.2e6
#define SEARCH_HZ 3.5e6
#define SLICE_HZ 5.5e6
/* The first finds the bits well enough to time the line by all of them. */
#define SEARCHES 2

/* A line is sliced if no bit comes nearer the threshold than this share of its swing. */
#define MIN_EYE 0.25f
/* The mean square error, in swings, above which a line is taken for something else or for ruined.
 */
#define MAX_ERROR 0.05f
#define MAX_ERROR_OVER_USUAL 4
/* A byte is suspect when it fits this many times worse than is usual. */
#define SUSPECT_OVER_USUAL 5
/* What is usual is taken as no less than this, since a rare pattern of bits may fit this badly. */
#define LEAST_ERROR 4e-3f

/* A response is first learnt over so many rounds, and is trusted once it has read so many lines. */
#define FIRST_ROUNDS 6
#define TRUSTED_LINES 8
#define LINES_LEARNT_A_FIELD 4
#define MEMORY 0.95f
/* After a failure to learn, or so many lines lost in a row, it starts again; but it rests first,
 * since what looks like teletext and is not may be on every field. */
#define PATIENCE_LINES 32
#define REST_FIELDS 10

typedef struct {
    SdtvTeletextLine found, aligned;
    SdtvBitSamples bits;
    uint8_t packet[SDTV_TELETEXT_PACKET_BYTES];
    float errors[TELETEXT_BITS], error;
    bool is_sliced;
} Candidate;

struct SdtvTeletextReader {
    SdtvTeletextStatus status;
    SdtvBitFilter finding, searching, slicing;
    Candidate candidates[SDTV_TELETEXT_MAX_PACKETS];
    int n_candidates;
    SdtvTeletextChannel channel;
    int64_t lines_learnt;
    int lost_in_a_row, fields_to_rest;
    float usual_error;
};

SdtvTeletextReader *sdtv_teletext_reader_new(void)
{
    return g_new0(SdtvTeletextReader, 1);
}

void sdtv_teletext_reader_free(SdtvTeletextReader *self)
{
    g_free(self);
}

void sdtv_teletext_reader_reset(SdtvTeletextReader *self)
{
    self->lines_learnt = self->lost_in_a_row = self->fields_to_rest = 0;
}

void sdtv_teletext_reader_get_status(const SdtvTeletextReader *self, SdtvTeletextStatus *status)
{
    *status = self->status;
}

static bool slice(const SdtvTeletextReader *self, Candidate *candidate)
{
    const SdtvBitSamples *bits = &candidate->bits;
    sdtv_teletext_line_sample(&candidate->found, &self->slicing, &candidate->bits);
    memset(candidate->packet, 0, sizeof candidate->packet);
    for (int i = TELETEXT_PREAMBLE_BITS; i < TELETEXT_BITS; i++)
        candidate->packet[(i - TELETEXT_PREAMBLE_BITS) / 8] |=
            (uint8_t)((sdtv_bit_sample(bits, i) > 0) << i % 8);
    for (int i = TELETEXT_PREAMBLE_BITS / 3; i < TELETEXT_BITS; i++)
        if (sdtv_bit_sample(bits, i) * (teletext_bit(candidate->packet, i) ? 1.0f : -1.0f) <
            MIN_EYE)
            return false;
    /* With so open an eye, a wrong byte was sent wrong, and is kept so. */
    return teletext_row(candidate->packet) >= 0;
}

static void search(SdtvTeletextReader *self, Candidate *candidate)
{
    SdtvTeletextChannel *channel = &self->channel;
    candidate->aligned = candidate->found;
    sdtv_teletext_line_sample(&candidate->aligned, &self->searching, &candidate->bits);
    for (int pass = 0; pass < SEARCHES; pass++) {
        sdtv_teletext_channel_search(channel, &candidate->bits, candidate->packet);
        sdtv_teletext_channel_align(channel, &candidate->bits, candidate->packet,
                                    &candidate->aligned);
        sdtv_teletext_line_sample(&candidate->aligned, &self->searching, &candidate->bits);
    }
    candidate->error = sdtv_teletext_channel_errors(channel, &candidate->bits, candidate->packet,
                                                    candidate->errors);
}

/* Returns the least error. */
static float search_all(SdtvTeletextReader *self)
{
    float least = INFINITY;
    for (Candidate *c = self->candidates; c < self->candidates + self->n_candidates; c++) {
        if (!c->is_sliced) {
            search(self, c);
            least = fminf(least, c->error);
        }
    }
    return least;
}

/* The line is read a little towards where the preamble put it. Otherwise response and alignment
 * could drift off together. */
static void learn_line(SdtvTeletextReader *self, const Candidate *candidate)
{
    const float pull = 0.05f;
    SdtvTeletextLine line = candidate->aligned;
    line.start += pull * (candidate->found.start - line.start);
    line.middle += pull * (candidate->found.middle - line.middle);
    line.swing += pull * (candidate->found.swing - line.swing);
    SdtvBitSamples bits;
    sdtv_teletext_line_sample(&line, &self->searching, &bits);
    sdtv_teletext_channel_learn(&self->channel, &bits, candidate->packet);
}

/* Returns the number of lines that were good enough. */
static int learn(SdtvTeletextReader *self, float max_error, int max_lines, float memory)
{
    int count = 0;
    for (int i = 0; i < self->n_candidates && count < max_lines; i++) {
        /* From a place that moves, so that every line has its turn. */
        const Candidate *c = &self->candidates[(i + self->lines_learnt) % self->n_candidates];
        if (!c->is_sliced && c->error <= max_error) {
            learn_line(self, c);
            count++;
        }
    }
    if (count)
        sdtv_teletext_channel_update(&self->channel, memory);
    return count;
}

/* Each round reads the field with the response so far, and fits a new one to what it read. */
static float learn_from(SdtvTeletextReader *self, float height)
{
    sdtv_teletext_channel_init(&self->channel, height);
    for (int round = 0; round < FIRST_ROUNDS; round++)
        learn(self, MAX_ERROR_OVER_USUAL * search_all(self), SDTV_TELETEXT_MAX_PACKETS,
              round < FIRST_ROUNDS - 1 ? 0 : 1);
    return search_all(self);
}

static void start_learning(SdtvTeletextReader *self)
{
    static const float heights[] = {0.5f, 0.65f, 0.85f};
    int best = 0;
    self->usual_error = INFINITY;
    for (int i = 0; i < (int)G_N_ELEMENTS(heights); i++) {
        const float error = learn_from(self, heights[i]);
        best = error < self->usual_error ? i : best;
        self->usual_error = fminf(error, self->usual_error);
    }
    if (best != (int)G_N_ELEMENTS(heights) - 1)
        learn_from(self, heights[best]);
}

static float error_limit(const SdtvTeletextReader *self)
{
    const bool is_trusted = self->lines_learnt >= TRUSTED_LINES;
    return is_trusted
               ? fminf(MAX_ERROR_OVER_USUAL * fmaxf(self->usual_error, LEAST_ERROR), MAX_ERROR)
               : MAX_ERROR;
}

static void search_field(SdtvTeletextReader *self)
{
    if (self->lines_learnt)
        search_all(self);
    else
        start_learning(self);
    self->lines_learnt += learn(self, error_limit(self), LINES_LEARNT_A_FIELD, MEMORY);
    if (!self->lines_learnt)
        self->fields_to_rest = REST_FIELDS;
}

static void mark_suspect_bytes(const SdtvTeletextReader *self, Candidate *candidate)
{
    const int row = teletext_row(candidate->packet);
    for (int index = TELETEXT_ADDRESS_BYTES; index < SDTV_TELETEXT_PACKET_BYTES; index++) {
        const float *errors = candidate->errors + TELETEXT_PREAMBLE_BITS + 8 * index;
        float sum = 0;
        for (int i = 0; i < 8; i++)
            sum += errors[i] * errors[i];
        /* Hamming code would mend one wrong bit, so it gets two. */
        static const uint8_t spoilers[] = {
            [TELETEXT_PARITY_BYTE] = 0x80, [TELETEXT_HAMMING_BYTE] = 0x05};
        if (sum / 8 > SUSPECT_OVER_USUAL * fmaxf(self->usual_error, LEAST_ERROR))
            candidate->packet[index] ^= spoilers[teletext_coding(row, index)];
    }
}

static bool accept_searched(SdtvTeletextReader *self, Candidate *candidate)
{
    if (!self->lines_learnt || !(candidate->error <= error_limit(self))) {
        self->status.lost++;
        if (++self->lost_in_a_row >= PATIENCE_LINES)
            self->lines_learnt = self->lost_in_a_row = 0;
        return false;
    }
    self->lost_in_a_row = 0;
    self->usual_error += (candidate->error - self->usual_error) / TRUSTED_LINES;
    self->status.recovered++;
    mark_suspect_bytes(self, candidate);
    return true;
}

/* Returns whether any needs the search. */
static bool find_candidates(SdtvTeletextReader *self, const SdtvField *field)
{
    const int width = field->samples_per_line;
    if (self->finding.samples_per_line != width) {
        sdtv_bit_filter_init(&self->finding, width, FIND_HZ);
        sdtv_bit_filter_init(&self->searching, width, SEARCH_HZ);
        sdtv_bit_filter_init(&self->slicing, width, SLICE_HZ);
    }
    bool needs_search = false;
    self->n_candidates = 0;
    for (int row = FIRST_ROW; row < END_ROW; row++) {
        Candidate *candidate = &self->candidates[self->n_candidates];
        if (sdtv_teletext_line_find(&candidate->found, &self->finding,
                                    field->samples + row * width)) {
            candidate->is_sliced = slice(self, candidate);
            needs_search |= !candidate->is_sliced;
            self->n_candidates++;
        }
    }
    return needs_search;
}

int sdtv_teletext_reader_read(SdtvTeletextReader *self, const SdtvField *field,
                              uint8_t packets[][SDTV_TELETEXT_PACKET_BYTES])
{
    g_return_val_if_fail(field->samples_per_line >= SDTV_MIN_SAMPLES_PER_LINE &&
                             field->samples_per_line <= SDTV_MAX_SAMPLES_PER_LINE,
                         0);
    if (field->info->flags & SDTV_FIELD_NO_SIGNAL)
        return 0;
    const bool needs_search = find_candidates(self, field);
    if (self->fields_to_rest)
        self->fields_to_rest--;
    else if (needs_search)
        search_field(self);
    int count = 0;
    for (Candidate *c = self->candidates; c < self->candidates + self->n_candidates; c++)
        if (c->is_sliced || accept_searched(self, c))
            memcpy(packets[count++], c->packet, SDTV_TELETEXT_PACKET_BYTES);
    self->status.packets += (uint64_t)count;
    return count;
}
