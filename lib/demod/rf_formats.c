/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/rf_formats.h"

#define FH_525 (2250000.0 / 143)
#define FH_625 15625.0

// clang-format off

#define LINEAR {{0, 0, 0}}

/* The softenings of VHS and S-VHS are fitted to the tables of SMPTE 32M. */
static const SdtvLumaFormat vhs = {
    12.4e6, {{0.9e6, 1.55e6, 6.5e6, 8.0e6}}, -1.6, {1.9e6, 3.7e6}, {{1.3e-6, 0.26e-6}},
    {[SDTV_TAPE_SPEED_LP] = {0.8f, 606e3f, 0.19f}, [SDTV_TAPE_SPEED_EP] = {0.75f, 178e3f, 0.17f}}, NULL};
static const SdtvLumaFormat svhs = {
    16e6, {{1.2e6, 2.0e6, 10e6, 12e6}}, -1, {4.2e6, 5.8e6}, {{1.3e-6, 0.26e-6}, {2.65e-6, 3.37e-6}},
    {[SDTV_TAPE_SPEED_SP] = {0.8f, 489e3f, 0.18f}, [SDTV_TAPE_SPEED_LP] = {0.8f, 437e3f, 0.47f},
     [SDTV_TAPE_SPEED_EP] = {0.8f, 437e3f, 0.47f}}, NULL};
static const SdtvLumaFormat video8 = {
    12.4e6, {{1.8e6, 2.4e6, 7.5e6, 9e6}}, -1, {2.6e6, 4.2e6}, {{1.3e-6, 0.342e-6}},
    {{0.5f, 260e3f, 0.1f}}, NULL};
static const SdtvLumaFormat hi8 = {
    16e6, {{1.8e6, 2.6e6, 11e6, 13e6}}, -1, {4.2e6, 5.8e6}, {{0.47e-6, 0.124e-6}},
    {{0.5f, 260e3f, 0.1f}}, NULL};
static const SdtvLumaFormat betamax_525 = {
    12.4e6, {{1.1e6, 1.8e6, 7e6, 8.5e6}}, -1, {2.5e6, 4.1e6}, {{2.52e-6, 1.0e-6}}, LINEAR, NULL};
/* Beta Hi-Fi's four sound carriers lie from 1.38 to 1.83 MHz. */
static const SdtvLumaFormat betamax_hifi = {
    12.4e6, {{1.9e6, 2.5e6, 7.5e6, 9e6}}, -1, {2.5e6, 4.1e6}, {{2.52e-6, 1.0e-6}}, LINEAR, NULL};
static const SdtvLumaFormat betamax_625 = {
    12.4e6, {{1.1e6, 1.8e6, 7.5e6, 9e6}}, -1, {2.6e6, 4.2e6}, {{0.99e-6, 0.235e-6}}, LINEAR, NULL};
static const SdtvLumaFormat umatic = {
    12.4e6, {{1.1e6, 1.8e6, 7.5e6, 9e6}}, -1, {2.8e6, 4.4e6}, {{0.6e-6, 0.171e-6}}, LINEAR, NULL};
static const SdtvLumaFormat umatic_high = {
    16e6, {{1.4e6, 2.2e6, 10e6, 12e6}}, -1, {3.6e6, 5.2e6}, {{0.8e-6, 0.229e-6}}, LINEAR, NULL};

static const double disc_delay_525[][2] = {
    {0.5e6, 0}, {2e6, 15e-9}, {3e6, 45e-9}, {3.58e6, 80e-9}, {4.2e6, 200e-9}, {0}};
static const double disc_delay_625[][2] = {
    {0.5e6, 0}, {2e6, 10e-9}, {3e6, 35e-9}, {4.43e6, 135e-9}, {4.8e6, 200e-9}, {0}};
static const SdtvLumaFormat disc_525 = {
    17.5e6, {{3.0e6, 4.0e6, 12.5e6, 14.2e6}}, -1.2, {3.9e6, 5.0e6}, {{320e-9, 120e-9}}, LINEAR, disc_delay_525};
static const SdtvLumaFormat disc_625 = {
    17.5e6, {{1.6e6, 2.6e6, 12e6, 13.7e6}}, -2, {4.9e6, 6.2e6}, {{400e-9, 100e-9}}, LINEAR, disc_delay_625};

static const SdtvUnderFormat vhs_ntsc     = {{40, 40},         {0.25, -0.25}, true, false};
static const SdtvUnderFormat vhs_pal      = {{40.125, 40.125}, {0, -0.25},    false, false};
#define MESECAM_CYCLES ((5060572 - 4286e3) / FH_625)
static const SdtvUnderFormat mesecam      = {{MESECAM_CYCLES, MESECAM_CYCLES}, {0, 0}, false, true};
static const SdtvUnderFormat video8_ntsc  = {{47.25, 47.25},   {0, 0.5},      true, false};
static const SdtvUnderFormat video8_pal   = {{46.875, 46.875}, {0, -0.25},    false, false};
static const SdtvUnderFormat betamax_ntsc = {{43.75, 43.75},   {0.5, 0},      true, false};
static const SdtvUnderFormat betamax_pal  = {{43.875, 44.125}, {0, 0},        false, false};
static const SdtvUnderFormat umatic_ntsc  = {{43.75, 43.75},   {0, 0},        false, false};
static const SdtvUnderFormat umatic_pal   = {{43.875, 43.875}, {0, 0},        false, false};
static const SdtvUnderFormat umatic_pal_high = {{59.125, 59.125}, {0, 0},     false, false};

static const SdtvExpanderFormat cx = {
    .high_pass_hz = 500, .attack_s = 1e-3, .release_s = 10e-3, .unity = 40.0 / 150, .knee = 8.0 / 150,
    .is_cx = true};
static const SdtvExpanderFormat hifi_expander = {
    .weighting = {{24e-6, 240e-6}}, .attack_s = 5e-3, .release_s = 70e-3, .unity = 50.0 / 150,
    .after = {240e-6, 56e-6}};
/* Its detector hears the signal as it was before de-emphasis, and emphasised once more. */
static const SdtvExpanderFormat video8_expander = {
    .weighting = {{27e-6, 75e-6}, {27e-6, 75e-6}}, .attack_s = 3e-3, .release_s = 55e-3, .unity = 0.6,
    .after = {75e-6, 19e-6}};

static const SdtvSoundFormat disc_sound_525 = {
    {146.25 * FH_525, 178.75 * FH_525}, {150e3, 150e3}, false, 0.5, {75e-6, 0}, &cx, false};
static const SdtvSoundFormat disc_sound_625 = {
    {43.75 * FH_625, 68.25 * FH_625}, {150e3, 150e3}, false, 0.5, {75e-6, 0}, &cx, false};
static const SdtvSoundFormat hifi_525 = {
    {1.3e6, 1.7e6}, {150e3, 150e3}, false, 0.33, {56e-6, 20e-6}, &hifi_expander, false};
static const SdtvSoundFormat hifi_625 = {
    {1.4e6, 1.8e6}, {150e3, 150e3}, false, 0.33, {56e-6, 20e-6}, &hifi_expander, false};
static const SdtvSoundFormat video8_sound = {
    {1.5e6, 1.7e6}, {100e3, 50e3}, true, 0.4, {75e-6, 27e-6}, &video8_expander, false};

/* By radio. AM's video ends short of the sound. FM's emphasis is that of CCIR 405. */
static const SdtvLumaFormat am_4_5 = {12.4e6, .video_hz = {3.9e6, 4.4e6}};
static const SdtvLumaFormat am_5_5 = {12.4e6, .video_hz = {4.9e6, 5.4e6}};
static const SdtvLumaFormat am_6   = {12.4e6, .video_hz = {5.3e6, 5.8e6}};
static const SdtvLumaFormat fm_flat = {SDTV_DEMOD_MAX_RATE_HZ, .video_hz = {4.9e6, 5.8e6}};
static const SdtvLumaFormat fm_525 = {SDTV_DEMOD_MAX_RATE_HZ, .video_hz = {4.2e6, 5.1e6}, {{851e-9, 182e-9}}};
static const SdtvLumaFormat fm_625 = {SDTV_DEMOD_MAX_RATE_HZ, .video_hz = {4.9e6, 5.8e6}, {{508e-9, 102e-9}}};

static const SdtvSoundFormat sound_m  = {{4.5e6},    {50e3},  false, 1, {75e-6, 0}, NULL, false};
static const SdtvSoundFormat sound_bg = {{5.5e6},    {80e3},  false, 1, {50e-6, 0}, NULL, false};
static const SdtvSoundFormat sound_i  = {{5.9996e6}, {80e3},  false, 1, {50e-6, 0}, NULL, false};
static const SdtvSoundFormat sound_dk = {{6.5e6},    {80e3},  false, 1, {50e-6, 0}, NULL, false};
static const SdtvSoundFormat sound_l  = {{6.5e6},    {20e3},  false, 0.7, {0, 0},   NULL, true};
static const SdtvSoundFormat sub_6_5  = {{6.5e6},    {130e3}, false, 1, {50e-6, 0}, NULL, false};
static const SdtvSoundFormat sub_6    = {{6e6},      {130e3}, false, 1, {50e-6, 0}, NULL, false};

#define NTSC SDTV_STANDARD_NTSC
#define PAL SDTV_STANDARD_PAL
#define PAL_M SDTV_STANDARD_PAL_M
#define SECAM SDTV_STANDARD_SECAM

static const SdtvRfFormat formats[] = {
    {SDTV_SOURCE_VHS,       NTSC,  3.4e6,   4.4e6,   &vhs,          &vhs_ntsc,        NULL,            false},
    {SDTV_SOURCE_VHS,       PAL,   3.8e6,   4.8e6,   &vhs,          &vhs_pal,         NULL,            false},
    {SDTV_SOURCE_VHS,       PAL_M, 3.4e6,   4.4e6,   &vhs,          &vhs_pal,         NULL,            false},
    {SDTV_SOURCE_VHS,       SECAM, 3.8e6,   4.8e6,   &vhs,          &mesecam,         NULL,            false},
    {SDTV_SOURCE_LASERDISC, NTSC,  7.614e6, 9.314e6, &disc_525,     NULL,             &disc_sound_525, true},
    {SDTV_SOURCE_LASERDISC, PAL,   6.757e6, 7.9e6,   &disc_625,     NULL,             &disc_sound_625, true},
    {SDTV_SOURCE_SVHS,      NTSC,  5.4e6,   7.0e6,   &svhs,         &vhs_ntsc,        NULL,            false},
    {SDTV_SOURCE_SVHS,      PAL,   5.4e6,   7.0e6,   &svhs,         &vhs_pal,         NULL,            false},
    {SDTV_SOURCE_VIDEO8,    NTSC,  4.2e6,   5.4e6,   &video8,       &video8_ntsc,     &video8_sound,   false},
    {SDTV_SOURCE_VIDEO8,    PAL,   4.2e6,   5.4e6,   &video8,       &video8_pal,      &video8_sound,   false},
    {SDTV_SOURCE_HI8,       NTSC,  5.7e6,   7.7e6,   &hi8,          &video8_ntsc,     &video8_sound,   false},
    {SDTV_SOURCE_HI8,       PAL,   5.7e6,   7.7e6,   &hi8,          &video8_pal,      &video8_sound,   false},
    {SDTV_SOURCE_BETAMAX,   NTSC,  3.6e6,   4.8e6,   &betamax_525,  &betamax_ntsc,    NULL,            false},
    {SDTV_SOURCE_BETAMAX,   NTSC,  3.8e6,   5.2e6,   &betamax_hifi, &betamax_ntsc,    NULL,            false},
    {SDTV_SOURCE_BETAMAX,   PAL,   3.8e6,   5.2e6,   &betamax_625,  &betamax_pal,     NULL,            false},
    {SDTV_SOURCE_UMATIC,    NTSC,  3.8e6,   5.4e6,   &umatic,       &umatic_ntsc,     NULL,            false},
    {SDTV_SOURCE_UMATIC,    PAL,   3.8e6,   5.4e6,   &umatic,       &umatic_pal,      NULL,            false},
    {SDTV_SOURCE_UMATIC,    PAL,   4.8e6,   6.4e6,   &umatic_high,  &umatic_pal_high, NULL,            false},
    {SDTV_SOURCE_UMATIC,    PAL,   5.6e6,   7.2e6,   &umatic_high,  &umatic_pal_high, NULL,            false},
    {SDTV_SOURCE_VHS_HIFI,  NTSC,  0,       0,       NULL,          NULL,             &hifi_525,       false},
    {SDTV_SOURCE_VHS_HIFI,  PAL,   0,       0,       NULL,          NULL,             &hifi_625,       false},
    {SDTV_SOURCE_AM,        NTSC,  0,       0,       &am_4_5,       NULL,             &sound_m,        false},
    {SDTV_SOURCE_AM,        PAL,   0,       0,       &am_5_5,       NULL,             &sound_bg,       false},
    {SDTV_SOURCE_AM,        PAL,   0,       0,       &am_6,         NULL,             &sound_i,        false},
    {SDTV_SOURCE_AM,        PAL,   0,       0,       &am_6,         NULL,             &sound_dk,       false},
    {SDTV_SOURCE_AM,        PAL,   0,       0,       &am_6,         NULL,             &sound_l,        false},
    {SDTV_SOURCE_AM,        PAL,   0,       0,       &am_4_5,       NULL,             &sound_m,        false},
    {SDTV_SOURCE_FM,        NTSC,  0,       0,       &fm_flat,      NULL,             &sub_6_5,        false},
    {SDTV_SOURCE_FM,        NTSC,  0,       0,       &fm_flat,      NULL,             &sub_6,          false},
    {SDTV_SOURCE_FM,        NTSC,  0,       0,       &fm_525,       NULL,             &sub_6_5,        false},
    {SDTV_SOURCE_FM,        NTSC,  0,       0,       &fm_525,       NULL,             &sub_6,          false},
    {SDTV_SOURCE_FM,        PAL,   0,       0,       &fm_flat,      NULL,             &sub_6_5,        false},
    {SDTV_SOURCE_FM,        PAL,   0,       0,       &fm_flat,      NULL,             &sub_6,          false},
    {SDTV_SOURCE_FM,        PAL,   0,       0,       &fm_625,       NULL,             &sub_6_5,        false},
    {SDTV_SOURCE_FM,        PAL,   0,       0,       &fm_625,       NULL,             &sub_6,          false},
};
// clang-format on

const SdtvRfFormat *sdtv_rf_format(int index)
{
    return (size_t)index < G_N_ELEMENTS(formats) ? &formats[index] : NULL;
}

const char *sdtv_source_name(SdtvSource source)
{
    static const char *const names[] = {"auto",     "vhs",     "s-vhs",   "video8",
                                        "hi8",      "betamax", "u-matic", "laserdisc",
                                        "vhs-hifi", "am",      "fm"};
    return (size_t)source < G_N_ELEMENTS(names) ? names[source] : NULL;
}
