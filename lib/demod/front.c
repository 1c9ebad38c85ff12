/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/front.h"

#include "base/base.h"
#include "demod/mend.h"
#include "demod/radio_front.h"
#include "dsp/dsp.h"
#include "dsp/filter.h"

#include <math.h>

#define LEAST_SOUND_ONLY_RATE_HZ 5e6
#define LEAST_RADIO_RATE_HZ 11.9e6
#define WORK_PLANES 4
#define LEAST_SOUND_RATE_HZ 450e3
#define SOUND_GUARD_HZ 10e3
#define SOUND_EDGE_HZ 90e3
#define CHROMA_FLAT_HZ 0.40e6
#define CHROMA_GONE_HZ 0.70e6
/* Time constants after which a de-emphasis has died away. */
#define TAIL 6.5
#define MOST_BOOST_DB_PER_MHZ 4.0
/* Further above the carrier than this there is more noise than sideband, and no more boost. */
#define BOOSTED_HZ 2e6
/* How far the frequency may lie from the middle of its range, past the deviation's own share. */
#define SWING_HZ 1.3e6
#define SWING_SHARE 1.3
#define LONGEST_SLIP_S 0.3e-6
#define TILT_MEAN 16

void sdtv_tuning_correct(SdtvTuning *tuning, const SdtvRfFormat *format, double tip, double height)
{
    tuning->tip += tip / tuning->gain;
    tuning->gain *= sdtv_rf_sync_height(format) / height;
}

static bool is_am(const SdtvRfFront *front)
{
    return front->recording.format->source == SDTV_SOURCE_AM;
}

static bool is_radio(const SdtvRfFront *front)
{
    return sdtv_rf_is_radio(front->recording.format);
}

static double centre_hz(const SdtvRfFormat *format)
{
    return (format->tip_hz + format->white_hz) / 2;
}

static double complex carrier_response(double hz, const void *data)
{
    const SdtvRfFront *front = data;
    const SdtvRfFormat *format = front->recording.format;
    SdtvPassband band = format->luma->rf;
    band.hz[3] = MIN(band.hz[3], front->recording.rate_hz / 2);
    band.hz[2] = MIN(band.hz[2], band.hz[3] - (band.hz[1] - band.hz[0]));
    const double above_mhz = MIN(hz - centre_hz(format), BOOSTED_HZ) / 1e6;
    const double gain = sdtv_band_gain(&band, hz);
    return gain > 0 ? 2 * gain * pow(10, front->boost_db_per_mhz * above_mhz / 20) : 0;
}

/* The cycles by which a table of group delays holds `hz` back. */
static double lag_cycles(const double (*delay)[2], double hz)
{
    double cycles = 0;
    for (; delay[1][0] > 0 && hz > delay[0][0]; delay++) {
        const double span = MIN(hz, delay[1][0]) - delay[0][0];
        const double slope = (delay[1][1] - delay[0][1]) / (delay[1][0] - delay[0][0]);
        cycles += span * (delay[0][1] + slope * span / 2);
    }
    return cycles + MAX(hz - delay[0][0], 0) * delay[0][1];
}

static double complex video_response(double hz, const void *data)
{
    const SdtvRfFront *front = data;
    const SdtvRfFormat *format = front->recording.format;
    const SdtvLumaFormat *luma = format->luma;
    const double top_hz =
        is_radio(front) ? sdtv_radio_video_hz(&front->recording) : luma->video_hz[1];
    double complex gain =
        sdtv_ramp(fabs(hz), top_hz, top_hz - (luma->video_hz[1] - luma->video_hz[0])) *
        sdtv_shelf_gain(luma->de_emphasis[0], hz) * sdtv_shelf_gain(luma->de_emphasis[1], hz);
    if (luma->delay)
        gain *= sdtv_turn(-copysign(lag_cycles(luma->delay, fabs(hz)), hz));
    /* The turn to the next sample is the mean frequency of that interval. */
    gain *= sdtv_turn(-0.5 * hz / front->rate_hz) / sdtv_sinc(hz / front->rate_hz);
    return gain * (is_radio(front) ? front->recording.tuning.gain * front->interpolation
                                   : front->rate_hz / (format->white_hz - format->tip_hz));
}

static double complex low_response(double hz, const void *edges)
{
    return sdtv_ramp(fabs(hz), ((const double *)edges)[1], ((const double *)edges)[0]);
}

SdtvPassband sdtv_sound_band(const SdtvSoundFormat *sound, int channel, double hz)
{
    const double flat = sound->peak_hz[channel] + SOUND_GUARD_HZ;
    const double room =
        fabs(sound->carrier_hz[1] - sound->carrier_hz[0]) - flat - 0.6 * sound->peak_hz[!channel];
    const double edge = CLAMP(room, SOUND_EDGE_HZ / 2, SOUND_EDGE_HZ);
    return (SdtvPassband){{hz - flat - edge, hz - flat, hz + flat, hz + flat + edge}};
}

static bool has_sound(const SdtvRfFront *front)
{
    return front->recording.has_carrier[0] || front->recording.has_carrier[1];
}

static double carrier_reach_s(const SdtvRfFormat *format)
{
    return sdtv_rf_is_radio(format) ? sdtv_radio_reach_s()
                                    : sdtv_reach_s(format->luma->rf.hz[1] - format->luma->rf.hz[0]);
}

/* Each returns how far it reaches from a block, at the working rate. */
static int design_video(SdtvRfFront *front)
{
    const SdtvLumaFormat *luma = front->recording.format->luma;
    const double reach_s = sdtv_reach_s(luma->video_hz[1] - luma->video_hz[0]);
    const double tail_s = TAIL * MAX(luma->de_emphasis[0].pole_s, luma->de_emphasis[1].pole_s);
    const SdtvImpulse taps =
        sdtv_impulse_design(video_response, front, front->rate_hz, reach_s + tail_s, reach_s);
    front->video_before = taps.before;
    front->video_after = taps.count - taps.before;
    sdtv_sparse_fir_clear(&front->video);
    sdtv_sparse_fir_init(&front->video, taps, 1, 0);
    return taps.before + SDTV_MEND_MARGIN +
           (int)(carrier_reach_s(front->recording.format) * front->rate_hz);
}

static int design_chroma(SdtvRfFront *front)
{
    const double hz = sdtv_rf_under_hz(front->recording.format);
    const SdtvPassband band = {{MAX(hz - CHROMA_GONE_HZ, 0), hz - CHROMA_FLAT_HZ,
                                hz + CHROMA_FLAT_HZ, hz + CHROMA_GONE_HZ}};
    front->chroma_before = sdtv_decimator_init(
        &front->chroma, sdtv_impulse_for_band(&band, front->rate_hz), SDTV_RF_COARSE);
    return front->chroma_before;
}

static double sound_hz(const SdtvRfFront *front, int channel)
{
    return is_am(front)
               ? sdtv_wrap(sdtv_radio_sound_hz(&front->recording) / front->rate_hz) * front->rate_hz
               : front->recording.format->sound->carrier_hz[channel];
}

static int design_sound(SdtvRfFront *front, int channel)
{
    const SdtvPassband band =
        sdtv_sound_band(front->recording.format->sound, channel, sound_hz(front, channel));
    front->sound_before[channel] = sdtv_decimator_init(
        &front->sound[channel], sdtv_impulse_for_band(&band, front->rate_hz), front->sound_step);
    return front->sound_before[channel] + (SDTV_MEND_MARGIN + 1) * front->sound_step;
}

/* Brings all that lies below the picture's carrier to the working rate. */
static SdtvImpulse design_low(const SdtvRfFront *front)
{
    const SdtvRfFormat *format = front->recording.format;
    const double top_hz = has_sound(front)
                              ? sdtv_sound_band(format->sound, 1, sound_hz(front, 1)).hz[3]
                              : sdtv_rf_under_hz(format) + CHROMA_GONE_HZ;
    const double edges[2] = {top_hz, front->rate_hz - top_hz};
    const double reach_s = front->decimation > 1 ? 2 * sdtv_reach_s(edges[1] - edges[0]) : 0;
    return sdtv_impulse_design(low_response, edges, front->recording.rate_hz, reach_s, reach_s);
}

void sdtv_rf_front_init(SdtvRfFront *front, const SdtvRecording *recording,
                        SdtvSampleFormat sample_format)
{
    const SdtvRfFormat *format = recording->format;
    const double least_hz = format->luma ? format->luma->least_rate_hz : LEAST_SOUND_ONLY_RATE_HZ;
    *front = (SdtvRfFront){.recording = *recording,
                           .sample_format = sample_format,
                           .kernels = &sdtv_dsp()->demod,
                           .decimation = MAX((int)(recording->rate_hz / least_hz), 1),
                           .interpolation = 1,
                           .sound_step = 1};
    while (is_radio(front) && recording->rate_hz * front->interpolation < LEAST_RADIO_RATE_HZ)
        front->interpolation *= 2;
    front->rate_hz = recording->rate_hz * front->interpolation / front->decimation;
    while (front->rate_hz / front->sound_step >= 2 * LEAST_SOUND_RATE_HZ)
        front->sound_step *= 2;

    int reach = is_am(front)   ? (int)(sdtv_radio_reach_s() * front->rate_hz)
                : format->luma ? design_video(front)
                               : 0;
    const int video_reach = is_radio(front) ? reach : 0; /* FM's sound is in its video */
    for (int band = 0; band < 3; band++) {
        const int own = band == 2 ? (format->under ? design_chroma(front) : 0)
                                  : (recording->has_carrier[band] ? design_sound(front, band) : 0);
        reach = MAX(reach, own + video_reach);
    }
    front->margin = (reach / SDTV_DEMOD_GROUP + 3) * SDTV_DEMOD_GROUP;
    front->stride = SDTV_RF_BLOCK + 2 * front->margin + SDTV_DEMOD_GROUP;
    if (is_radio(front)) {
        sdtv_radio_front_design(front);
        return;
    }
    if (format->under || has_sound(front))
        sdtv_sparse_fir_init(&front->low, design_low(front), front->decimation, front->stride);
    if (format->luma)
        sdtv_rf_front_set_tilt(front, recording->tilt_db_per_mhz);
}

void sdtv_rf_front_clear(SdtvRfFront *front)
{
    sdtv_sparse_fir_clear(&front->carrier);
    sdtv_sparse_fir_clear(&front->video);
    sdtv_sparse_fir_clear(&front->reference);
    sdtv_sparse_fir_clear(&front->low);
    sdtv_decimator_clear(&front->chroma);
    sdtv_decimator_clear(&front->sound[0]);
    sdtv_decimator_clear(&front->sound[1]);
}

void sdtv_rf_front_set_tilt(SdtvRfFront *front, double db_per_mhz)
{
    const SdtvRfFormat *format = front->recording.format;
    const double reach_s = carrier_reach_s(format);
    front->recording.tilt_db_per_mhz = db_per_mhz;
    front->boost_db_per_mhz = CLAMP(format->luma->tilt_db_per_mhz - db_per_mhz,
                                    -MOST_BOOST_DB_PER_MHZ, MOST_BOOST_DB_PER_MHZ);
    sdtv_sparse_fir_clear(&front->carrier);
    sdtv_sparse_fir_init(
        &front->carrier,
        sdtv_impulse_design(carrier_response, front, front->recording.rate_hz, reach_s, reach_s),
        front->decimation, front->stride);
}

void sdtv_rf_front_set_tuning(SdtvRfFront *front, const SdtvTuning *tuning)
{
    front->recording.tuning = *tuning;
    if (!is_am(front))
        design_video(front);
}

double sdtv_rf_front_tilt(const SdtvRfFront *front, SdtvTiltSums sums)
{
    return sums.squares > 1e-9
               ? sums.products / sums.squares / (front->rate_hz / 1e6) - front->boost_db_per_mhz
               : NAN;
}

float *sdtv_rf_front_new_scratch(const SdtvRfFront *front)
{
    return sdtv_alloc((size_t)front->stride * (size_t)(2 * front->decimation + WORK_PLANES + 2),
                      sizeof(float));
}

/* On means over a microsecond or so, since noise and sidebands tie level to frequency too. */
static SdtvTiltSums measure_tilt(const SdtvRfFront *front, const float *cycles,
                                 const float *coarse_power, float *spare)
{
    enum {
        COUNT = SDTV_RF_BLOCK / TILT_MEAN
    };
    float frequency[COUNT], power[COUNT];
    front->kernels->mean_of_fours(spare, cycles, 4 * COUNT);
    front->kernels->mean_of_fours(frequency, spare, COUNT);
    front->kernels->mean_of_fours(power, coarse_power, COUNT);
    double usual = 0, n = 0, x = 0, y = 0, xy = 0, xx = 0;
    for (int i = 0; i < COUNT; i++)
        usual += power[i] / COUNT;
    for (int i = 0; i < COUNT; i++) {
        if (!(power[i] > usual / 8))
            return (SdtvTiltSums){0}; /* a dropout */
        const double level_db = 10 / G_LN10 * logf(power[i]);
        n++, x += frequency[i], y += level_db;
        xy += frequency[i] * level_db, xx += frequency[i] * frequency[i];
    }
    return (SdtvTiltSums){xy - x * y / n, xx - x * x / n};
}

static void run_luma(const SdtvRfFront *front, const float *planes, float *work,
                     const SdtvRfBands *bands, int at, SdtvTiltSums *tilt)
{
    const SdtvDemodKernels *kernels = front->kernels;
    const SdtvRfFormat *format = front->recording.format;
    const double deviation_hz = format->white_hz - format->tip_hz;
    const int before = front->video_before + SDTV_MEND_MARGIN;
    const int count = before + SDTV_RF_BLOCK + front->video_after + SDTV_MEND_MARGIN;
    float *cycles = work, *power = work + front->stride;
    kernels->fir_pair(cycles, power, count + 1, planes - before, &front->carrier);
    kernels->discriminate(cycles, power, cycles, power, count, centre_hz(format) / front->rate_hz);
    sdtv_mend_slips(cycles, power, count,
                    (float)((SWING_HZ + SWING_SHARE * deviation_hz) / front->rate_hz),
                    (int)(LONGEST_SLIP_S * front->rate_hz));
    kernels->fir(bands->luma + at, SDTV_RF_BLOCK, cycles + before, &front->video, 0.5f);

    const int coarse_at = at / SDTV_RF_COARSE, coarse_count = SDTV_RF_BLOCK / SDTV_RF_COARSE;

    kernels->mean_of_fours(bands->power + coarse_at, power + before, coarse_count);
    if (tilt)
        *tilt = measure_tilt(front, cycles + before, bands->power + coarse_at, power);
}

/* `low` is real, or with AM two planes. */
static void run_sound(const SdtvRfFront *front, int channel, const float *low, float *work,
                      float *out)
{
    const int step = front->sound_step, count = SDTV_RF_BLOCK / step + 2 * SDTV_MEND_MARGIN;
    const SdtvRecording *recording = &front->recording;
    const bool is_envelope = recording->format->sound->is_am;
    float *cycles = work, *power = work + front->stride;
    /* FM half a step early, since the turn to the next sample stands for the time between them. */
    low -= front->sound_before[channel] + SDTV_MEND_MARGIN * step + (is_envelope ? 0 : step / 2);
    sdtv_decimate(cycles, power, count + 1, low, is_am(front) ? low + front->stride : NULL,
                  &front->sound[channel]);
    front->kernels->discriminate(cycles, power, cycles, power, count,
                                 sound_hz(front, channel) * step / front->rate_hz);
    if (is_envelope) {
        const double peak = recording->format->sound->peak_hz[0] * step / front->rate_hz;
        for (int i = 0; i < count; i++)
            cycles[i] = (float)((sqrtf(power[i]) / recording->tuning.sound_size - 1) * peak);
    } else {
        sdtv_mend_clicks(cycles, power, count);
    }
    const float sign = is_am(front) && !is_envelope ? (float)recording->tuning.sense : 1;
    for (int i = 0; i < SDTV_RF_BLOCK / step; i++)
        out[i] = sign * cycles[SDTV_MEND_MARGIN + i];
}

/* Leaves in `low` what the sound is taken from. */
static void run_radio(const SdtvRfFront *front, const float *planes, float *low, float *work,
                      float *luma)
{
    const SdtvTuning *tuning = &front->recording.tuning;
    const int skipped = (int)(sdtv_radio_reach_s() * front->rate_hz) + 2;
    const int count = SDTV_RF_BLOCK + 2 * (front->margin - skipped) - SDTV_DEMOD_GROUP;
    const SdtvSparseFir *filter = is_am(front) ? &front->low : &front->carrier;
    float *re = low + skipped, *im = re + front->stride;
    if (filter->count)
        front->kernels->fir_pair(re, im, count, planes + skipped, filter);
    if (is_am(front)) {
        sdtv_radio_front_detect(front, planes + front->margin, work, luma);
        return;
    }
    front->kernels->discriminate(re, im, re, im, count, tuning->carrier_hz / front->rate_hz);
    front->kernels->fir(luma, SDTV_RF_BLOCK, low + front->margin, &front->video,
                        (float)(-tuning->tip * tuning->gain));
}

static void deal_input(const SdtvRfFront *front, float *planes, float *spare, const uint8_t *in)
{
    const int n_planes = front->decimation, count = SDTV_RF_BLOCK + 2 * front->margin;
    const int piece = 2048 / n_planes / 16 * 16; /* stays in the first cache */
    const size_t bytes = sdtv_sample_bytes(front->sample_format) * (size_t)n_planes;
    for (int done = 0; done < count; done += piece) {
        const int n = MIN(piece, count - done);
        front->kernels->to_float(spare, in + (size_t)done * bytes, n * n_planes,
                                 front->sample_format);
        front->kernels->deal(planes + done, front->stride, spare, n_planes, n);
    }
}

static void run_recording(const SdtvRfFront *front, const float *planes, float *low, float *work,
                          const SdtvRfBands *bands, int at, SdtvTiltSums *tilt)
{
    if (front->video.count)
        run_luma(front, planes + front->margin, work, bands, at, tilt);
    if (front->low.count)
        front->kernels->fir(low + SDTV_DEMOD_GROUP,
                            SDTV_RF_BLOCK + 2 * (front->margin - SDTV_DEMOD_GROUP),
                            planes + SDTV_DEMOD_GROUP, &front->low, 0);
    if (front->chroma.count)
        front->kernels->decimate(bands->chroma[0] + at / SDTV_RF_COARSE,
                                 bands->chroma[1] + at / SDTV_RF_COARSE,
                                 SDTV_RF_BLOCK / SDTV_RF_COARSE,
                                 low + front->margin - front->chroma_before, &front->chroma);
}

void sdtv_rf_front_run(const SdtvRfFront *front, float *scratch, const void *in,
                       const SdtvRfBands *bands, int at, float *const sound[2], SdtvTiltSums *tilt)
{
    float *low = scratch, *work = low + 2 * front->stride,
          *planes = work + WORK_PLANES * front->stride;
    if (is_radio(front)) {
        sdtv_radio_front_deal(front, planes, work, in);
        run_radio(front, planes, low, work, bands->luma + at);
    } else {
        deal_input(front, planes, work, in);
        run_recording(front, planes, low, work, bands, at, tilt);
    }
    if (bands->luma)
        front->kernels->mean_of_fours(bands->coarse_luma + at / SDTV_RF_COARSE, bands->luma + at,
                                      SDTV_RF_BLOCK / SDTV_RF_COARSE);
    for (int channel = 0; channel < 2; channel++)
        if (front->sound[channel].count)
            run_sound(front, channel, low + front->margin, work, sound[channel]);
}
