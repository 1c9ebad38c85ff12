/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/radio_front.h"

#include "base/base.h"

#include <math.h>
#include <string.h>

/* Every system sends both sidebands this far from the carrier. */
#define VESTIGE_HZ 0.75e6
#define LEAST_SLOPE_HZ 0.25e6
#define EDGE_HZ 0.5e6
/* The sound carrier is only picked out roughly here. */
#define SOUND_FLAT_HZ 0.3e6
#define SOUND_GONE_HZ 3e6
#define CHROMA_HALF_BAND_HZ 0.4e6

/* From the carrier to the capture's edge, on the side of the whole sideband or the other. */
static double room_hz(const SdtvRecording *recording, int side)
{
    return recording->rate_hz / 2 - side * recording->tuning.sense * recording->tuning.carrier_hz;
}

static double held_hz(const SdtvRecording *recording)
{
    return recording->format->source == SDTV_SOURCE_AM ? room_hz(recording, 1)
                                                       : recording->rate_hz / 2;
}

bool sdtv_radio_holds_colour(const SdtvRecording *recording)
{
    return held_hz(recording) >
           sdtv_subcarrier_hz(sdtv_standard_info(recording->format->standard)) +
               CHROMA_HALF_BAND_HZ;
}

/* Part of the chroma would give wrong colours, so it is all or none. */
double sdtv_radio_video_hz(const SdtvRecording *recording)
{
    const double chroma_hz = sdtv_subcarrier_hz(sdtv_standard_info(recording->format->standard));
    return MIN(held_hz(recording), sdtv_radio_holds_colour(recording)
                                       ? recording->format->luma->video_hz[1]
                                       : chroma_hz - CHROMA_HALF_BAND_HZ);
}

double sdtv_radio_sound_hz(const SdtvRecording *recording)
{
    return recording->tuning.carrier_hz +
           recording->tuning.sense * recording->format->sound->carrier_hz[0];
}

double sdtv_radio_reach_s(void)
{
    return sdtv_reach_s(EDGE_HZ);
}

static double slope_hz(const SdtvRecording *recording)
{
    return CLAMP(room_hz(recording, -1), LEAST_SLOPE_HZ, VESTIGE_HZ);
}

/* The Nyquist slope halves what both sidebands carry, and so suits one sideband or two. */
static double complex sideband_response(double hz, const void *data)
{
    const SdtvRecording *recording = data;
    const double slope = slope_hz(recording), top = sdtv_radio_video_hz(recording);
    const SdtvPassband band = {{-slope, slope, top - EDGE_HZ, top}};
    return 2 * sdtv_band_gain(&band, (hz - recording->tuning.carrier_hz) * recording->tuning.sense);
}

/* Within the vestige the sidebands are alike, and leave the carrier's phase alone. */
static double complex reference_response(double hz, const void *data)
{
    const SdtvRecording *recording = data;
    return sdtv_ramp(fabs(hz - recording->tuning.carrier_hz), slope_hz(recording), 0);
}

static double complex sound_response(double hz, const void *recording)
{
    return sdtv_ramp(fabs(hz - sdtv_radio_sound_hz(recording)), SOUND_GONE_HZ, SOUND_FLAT_HZ);
}

static double complex whole_response(double hz, const void *data)
{
    const SdtvRfFront *front = data;
    const double half_hz = front->recording.rate_hz / 2;
    return front->interpolation > 1 ? sdtv_ramp(fabs(hz), half_hz + EDGE_HZ, half_hz - EDGE_HZ) : 1;
}

/* A complex filter of complex samples is one of twice the length on I and Q in turn. */
static void design(const SdtvRfFront *front, SdtvSparseFir *fir, SdtvResponse response,
                   const void *data, double reach_s)
{
    const SdtvImpulse taps =
        sdtv_impulse_design(response, data, front->rate_hz * front->decimation, reach_s, reach_s);
    const SdtvImpulse both = {2 * taps.before, 2 * taps.count,
                              g_malloc_n(2 * (size_t)taps.count, sizeof *taps.values)};
    for (int k = 0; k < taps.count; k++) {
        both.values[2 * k] = taps.values[k];
        both.values[2 * k + 1] = I * taps.values[k];
    }
    g_free(taps.values);
    sdtv_sparse_fir_init(fir, both, 2 * front->decimation, front->stride);
}

void sdtv_radio_front_design(SdtvRfFront *front)
{
    const SdtvRecording *recording = &front->recording;
    if (recording->format->source == SDTV_SOURCE_FM) {
        design(front, &front->carrier, whole_response, front,
               front->interpolation > 1 ? sdtv_radio_reach_s() / 2 : 0);
        return;
    }
    design(front, &front->carrier, sideband_response, recording, sdtv_radio_reach_s());
    design(front, &front->reference, reference_response, recording, sdtv_reach_s(VESTIGE_HZ));
    if (recording->has_carrier[0])
        design(front, &front->low, sound_response, recording,
               sdtv_reach_s(SOUND_GONE_HZ - SOUND_FLAT_HZ));
}

void sdtv_radio_front_deal(const SdtvRfFront *front, float *planes, float *spare, const uint8_t *in)
{
    enum {
        PIECE = 64
    };
    const int n_planes = 2 * front->decimation, spacing = front->interpolation;
    const int count = (SDTV_RF_BLOCK + 2 * front->margin) / spacing;
    const size_t bytes = sdtv_sample_bytes(front->sample_format) * (size_t)n_planes;
    const float *offset = front->recording.tuning.offset;
    for (int done = 0; done < count; done += PIECE) {
        const int n = MIN(PIECE, count - done);
        front->kernels->to_float(spare, in + (size_t)done * bytes, n * n_planes,
                                 front->sample_format);
        for (int i = 0; i < n * n_planes; i += 2) {
            spare[i] -= offset[0];
            spare[i + 1] -= offset[1];
        }
        if (spacing == 1)
            front->kernels->deal(planes + done, front->stride, spare, n_planes, n);
        /* The samples between stay 0, and the filters fill them in. */
        for (int i = 0; spacing > 1 && i < 2 * n; i++)
            planes[i % 2 * front->stride + (done + i / 2) * spacing] = spare[i] * (float)spacing;
    }
}

void sdtv_radio_front_detect(const SdtvRfFront *front, const float *planes, float *work,
                             float *video)
{
    const SdtvTuning *tuning = &front->recording.tuning;
    float *reference = work + 2 * front->stride;
    front->kernels->fir_pair(work, work + front->stride, SDTV_RF_BLOCK, planes, &front->carrier);
    front->kernels->fir_pair(reference, reference + front->stride, SDTV_RF_BLOCK, planes,
                             &front->reference);
    front->kernels->detect(video, work, front->stride, SDTV_RF_BLOCK, (float)tuning->gain,
                           (float)(-tuning->tip * tuning->gain));
}
