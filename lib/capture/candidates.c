/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/candidates.h"

#include <math.h>

#define MAX_CHOSEN 4
/* A much rougher reading may lock too, but gives a wrong picture. */
#define MAX_COST_RATIO 2

/* Every other byte of a noisy 8-bit carrier is as regular as every byte, so 8 bits get a start; and
 * so, for the same reason, do integers over floats and one channel over two. */
#define EIGHT_BIT_COST 0.7
#define FLOAT_COST 1.3
#define TWO_CHANNEL_COST 1.5
/* Where the low byte is noise or nothing, the usual byte order and no header are right. */
#define UNUSUAL_COST 1.005

/* White noise has a surprise of 1. */
#define NOISE_SURPRISE 0.95
#define SIGNAL_SURPRISE 0.9
#define ALIKE_RATIO 1.3
#define MANTISSA_STRIDE 0.5

static const struct {
    SdtvCoding coding, other_sign;
    bool is_usual;
} searched[] = {
    {SDTV_CODING_U8, SDTV_CODING_S8, true},         {SDTV_CODING_U16LE, SDTV_CODING_S16LE, true},
    {SDTV_CODING_U16BE, SDTV_CODING_S16BE, false},  {SDTV_CODING_LDS, SDTV_CODING_UNKNOWN, true},
    {SDTV_CODING_F32LE, SDTV_CODING_UNKNOWN, true}, {SDTV_CODING_F32BE, SDTV_CODING_UNKNOWN, false},
    {SDTV_CODING_F64LE, SDTV_CODING_UNKNOWN, true}, {SDTV_CODING_F64BE, SDTV_CODING_UNKNOWN, false},
};

static void add(SdtvCandidates *all, const SdtvCandidate *candidate)
{
    if (all->count < SDTV_MAX_CANDIDATES)
        all->items[all->count++] = *candidate;
}

/* Read with the wrong sign, a signal jumps by the whole range wherever it crosses mid-scale. A
 * strong carrier jumps as much either way, so both are kept, the better last. */
static void add_both_signs(SdtvCandidates *all, SdtvCandidate one, SdtvCoding other_sign)
{
    one.texture = sdtv_texture_measure(&one.reading);
    if (other_sign == SDTV_CODING_UNKNOWN) {
        add(all, &one);
        return;
    }
    SdtvCandidate other = one;
    other.reading.capture.coding = other_sign;
    other.texture = sdtv_texture_measure(&other.reading);
    one.has_twin = other.has_twin = one.texture.step == other.texture.step;
    one.is_worse_sign = one.texture.step > other.texture.step;
    other.is_worse_sign = other.texture.step > one.texture.step;
    add(all, other.is_worse_sign ? &other : &one);
    add(all, other.is_worse_sign ? &one : &other);
}

static bool all_channels_are_sane(const SdtvReading *reading)
{
    for (int channel = 0; channel < reading->capture.channels; channel++) {
        const SdtvReading one = sdtv_reading_of_channel(reading, channel);
        if (!sdtv_reading_has_sane_floats(&one))
            return false;
    }
    return true;
}

static void add_channels(SdtvCandidates *all, const SdtvReading *reading, SdtvCoding other_sign,
                         double cost)
{
    const SdtvCapture *capture = &reading->capture;
    for (int channel = 0; channel < capture->channels; channel++)
        if (capture->n_used == 0 || channel == capture->used[0])
            add_both_signs(
                all,
                (SdtvCandidate){.reading = sdtv_reading_of_channel(reading, channel), .cost = cost},
                other_sign);
}

/* One channel, and two if the samples are not one signal. */
static void add_channel_counts(SdtvCandidates *all, SdtvReading reading, SdtvCoding other_sign,
                               double cost)
{
    if (reading.capture.channels > 0) {
        add_channels(all, &reading, other_sign, cost);
        return;
    }
    const int first = all->count;
    reading.capture.channels = 1;
    add_channels(all, &reading, other_sign, cost);
    const SdtvTexture texture = all->items[all->count - 1].texture;
    if (texture.is_doubled)
        all->count = first;
    reading.capture.channels = 2;
    if (!texture.is_doubled && (texture.is_one_signal || reading.capture.coding == SDTV_CODING_LDS))
        return;
    add_channels(all, &reading, other_sign, cost * TWO_CHANNEL_COST);
    for (int i = first; texture.is_doubled && i < all->count; i++)
        all->items[i].is_copied = true;
}

static bool might_be_floats(SdtvReading reading)
{
    reading.capture.channels = MAX(reading.capture.channels, 1);
    return all_channels_are_sane(&reading);
}

static void add_first_bytes(SdtvCandidates *all, SdtvReading reading, SdtvCoding other_sign,
                            double cost, bool coding_is_stated)
{
    if (reading.capture.first_byte >= 0) {
        add_channel_counts(all, reading, other_sign, cost);
        return;
    }
    const SdtvCapture one_channel = {.coding = reading.capture.coding, .channels = 1};
    for (size_t byte = 0; byte < sdtv_capture_group_bytes(&one_channel); byte++) {
        reading.capture.first_byte = (int)byte;
        if (!sdtv_coding_is_float(reading.capture.coding) || (coding_is_stated && byte == 0) ||
            might_be_floats(reading))
            add_channel_counts(all, reading, other_sign, cost * (byte > 0 ? UNUSUAL_COST : 1));
    }
}

void sdtv_candidates_list(SdtvCandidates *all, const SdtvReading *stated)
{
    all->count = 0;
    if (stated->capture.coding != SDTV_CODING_UNKNOWN) {
        add_first_bytes(all, *stated, SDTV_CODING_UNKNOWN, 1, true);
        return;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(searched); i++) {
        SdtvReading reading = *stated;
        const SdtvCoding coding = reading.capture.coding = searched[i].coding;
        const double cost = coding == SDTV_CODING_U8       ? EIGHT_BIT_COST
                            : sdtv_coding_is_float(coding) ? FLOAT_COST
                                                           : 1;
        add_first_bytes(all, reading, searched[i].other_sign,
                        cost * (searched[i].is_usual ? 1 : UNUSUAL_COST), false);
    }
}

/* The top of a wide sample is a signal too, and that of a float a bent one. So a part of a sample
 * passes for one of two channels only if no whole sample is a signal. The other half of a double
 * is often zero, but a second channel of floats seldom. */
static bool is_part_of(const SdtvCandidate *part, const SdtvCandidate *whole)
{
    const SdtvCapture *a = &part->reading.capture, *b = &whole->reading.capture;
    if (a->channels == 1 || part->is_copied ||
        sdtv_coding_bytes(a->coding) >= sdtv_coding_bytes(b->coding))
        return false;
    if (!sdtv_coding_is_float(a->coding))
        return sdtv_coding_is_float(b->coding) || (b->channels == 1 && a->coding <= SDTV_CODING_S8);
    const SdtvReading other = sdtv_reading_of_channel(&part->reading, 1 - a->used[0]);
    return isinf(sdtv_texture_measure(&other).roughness);
}

/* Two channels of floats that both vary are not doubles, whose lower halves are no sane floats. */
static bool is_pair_mistaken(const SdtvCandidate *doubles, const SdtvCandidate *floats)
{
    return sdtv_coding_bytes(doubles->reading.capture.coding) == sizeof(double) &&
           sdtv_coding_is_float(floats->reading.capture.coding) &&
           sdtv_coding_bytes(floats->reading.capture.coding) == sizeof(float) &&
           !is_part_of(floats, doubles);
}

/* If every byte is of one signal, pairs of them are only that signal at half its rate, though near
 * twice the subcarrier they are the smoother. So for words, and floats or two channels. */
static bool is_thinned_from(const SdtvCandidate *wide, const SdtvCandidate *narrow)
{
    const SdtvCapture *a = &wide->reading.capture, *b = &narrow->reading.capture;
    return b->channels == 1 && b->coding != SDTV_CODING_LDS && !sdtv_coding_is_float(b->coding) &&
           !wide->is_copied &&
           sdtv_coding_bytes(a->coding) * a->channels >= 2 * sdtv_coding_bytes(b->coding);
}

/* Bytes cut up wrongly keep a trace of the syncs, and are no rougher than saturated colour. */
static bool is_noise_beside(const SdtvCandidate *candidate, const SdtvCandidate *other)
{
    return candidate->texture.surprise > NOISE_SURPRISE &&
           other->texture.surprise < SIGNAL_SURPRISE;
}

static bool is_usual_float(const SdtvCapture *capture)
{
    return (capture->coding == SDTV_CODING_F32LE || capture->coding == SDTV_CODING_F64LE) &&
           capture->first_byte == 0;
}

/* The mantissas of a clean signal's floats repeat with it, so their bytes or words can pass for a
 * signal. But integers that are sane as floats keep to an eighth of their range. */
static bool is_mantissa_of(const SdtvCandidate *integers, const SdtvCandidate *floats)
{
    return is_usual_float(&floats->reading.capture) && floats->texture.is_sane_throughout &&
           integers->texture.stride > MANTISSA_STRIDE;
}

/* A clean signal of a few levels has a few when read out of step too, and may even be less rough.
 * But at each edge it then leaps about the whole range, as no video does. Floats are seldom
 * sane out of step, so if the usual reading is, it is right. */
static bool is_out_of_step(const SdtvCandidate *candidate, const SdtvCandidate *other)
{
    const SdtvCapture *a = &candidate->reading.capture, *b = &other->reading.capture;
    if (sdtv_coding_bytes(a->coding) != sdtv_coding_bytes(b->coding) || a->channels != b->channels)
        return false;
    if (sdtv_coding_is_float(b->coding))
        return is_usual_float(b) && !is_usual_float(a);
    return candidate->texture.stride > SDTV_LEAP_STRIDE &&
           other->texture.stride <= SDTV_LEAP_STRIDE && other->texture.largest_step > UINT8_MAX;
}

/* Noise overrules nothing. Where samples come twice, a reading that is out of step with them is
 * smoother than the truth. */
static bool is_overruled(const SdtvCandidate *candidate, const SdtvCandidates *all)
{
    for (int i = 0; i < all->count; i++)
        if (all->items[i].texture.is_one_signal && is_mantissa_of(candidate, &all->items[i]))
            return true;
    for (int i = 0; i < all->count; i++)
        if (all->items[i].texture.is_one_signal && !all->items[i].is_worse_sign &&
            all->items[i].texture.surprise < NOISE_SURPRISE &&
            !is_mantissa_of(&all->items[i], candidate) &&
            (is_part_of(candidate, &all->items[i]) || is_out_of_step(candidate, &all->items[i]) ||
             is_noise_beside(candidate, &all->items[i]) ||
             is_thinned_from(candidate, &all->items[i]) ||
             (all->items[i].is_copied && !candidate->is_copied) ||
             is_pair_mistaken(candidate, &all->items[i])))
            return true;
    return false;
}

/* The likelier sign of one channel of a pair of `bytes`-wide integers, or NULL. */
static const SdtvTexture *lane(const SdtvCandidates *all, double bytes, int channel)
{
    const SdtvTexture *best = NULL;
    for (int i = 0; i < all->count; i++) {
        const SdtvCandidate *item = &all->items[i];
        const SdtvCapture *capture = &item->reading.capture;
        if (capture->channels == 2 && capture->used[0] == channel &&
            sdtv_coding_bytes(capture->coding) == bytes &&
            (!best || item->texture.surprise < best->surprise))
            best = &item->texture;
    }
    return best;
}

static bool lanes_are_alike(const SdtvCandidates *all, double bytes)
{
    const SdtvTexture *a = lane(all, bytes, 0), *b = lane(all, bytes, 1);
    return a && b &&
           MAX(a->surprise, b->surprise) <
               MIN(NOISE_SURPRISE, ALIKE_RATIO * MIN(a->surprise, b->surprise)) &&
           MAX(a->step, b->step) < ALIKE_RATIO * MIN(a->step, b->step);
}

/* Every other sample of a carrier is a carrier too, and may be a more regular one. But then so are
 * the samples between. */
static bool is_thinned_carrier(const SdtvCandidate *candidate, const SdtvCandidates *all,
                               SdtvModulation modulation)
{
    const SdtvCapture *capture = &candidate->reading.capture;
    const double bytes = sdtv_coding_bytes(capture->coding);
    return (bytes > 1 && lanes_are_alike(all, 1)) ||
           (modulation == SDTV_MODULATION_RF && capture->channels == 2 && !candidate->is_copied &&
            all->count > capture->channels && lanes_are_alike(all, bytes));
}

static double cost_as(const SdtvCandidate *candidate, const SdtvCandidates *all,
                      SdtvModulation modulation)
{
    const int channels = candidate->reading.capture.channels;
    if (modulation == SDTV_MODULATION_IQ && (channels != 2 || candidate->reading.capture.used[0]))
        return INFINITY;
    if (modulation != SDTV_MODULATION_NONE)
        return is_thinned_carrier(candidate, all, modulation)
                   ? INFINITY
                   : candidate->cost * candidate->texture.surprise;
    const bool is_only_reading = all->count <= channels;
    if (!is_only_reading && (!candidate->texture.is_one_signal || candidate->is_worse_sign ||
                             is_overruled(candidate, all)))
        return INFINITY;
    return candidate->cost * candidate->texture.roughness;
}

void sdtv_candidates_choose(SdtvCandidates *chosen, const SdtvCandidates *all,
                            SdtvModulation modulation)
{
    /* By insertion, which keeps the order of equals. */
    chosen->count = 0;
    for (int i = 0; i < all->count; i++) {
        SdtvCandidate candidate = all->items[i];
        candidate.cost = cost_as(&candidate, all, modulation);
        if (!isfinite(candidate.cost))
            continue;
        int place = chosen->count++;
        for (; place > 0 && chosen->items[place - 1].cost > candidate.cost; place--)
            chosen->items[place] = chosen->items[place - 1];
        chosen->items[place] = candidate;
    }
    chosen->count = MIN(chosen->count, MAX_CHOSEN);
    const bool are_channels =
        chosen->count > 0 && all->count <= chosen->items[0].reading.capture.channels;
    while (!are_channels && chosen->count > 1 &&
           chosen->items[chosen->count - 1].cost > MAX_COST_RATIO * chosen->items[0].cost)
        chosen->count--;
}
