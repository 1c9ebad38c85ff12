/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All of libsdtv. <sdtv/common.h> says how every stage is used. */
#pragma once

#include <sdtv/cadence.h>
#include <sdtv/captions.h>
#include <sdtv/capture.h>
#include <sdtv/carrier_finder.h>
#include <sdtv/chips.h>
#include <sdtv/clc021.h>
#include <sdtv/common.h>
#include <sdtv/composite_sdi.h>
#include <sdtv/decoder.h>
#include <sdtv/demod.h>
#include <sdtv/encoder.h>
#include <sdtv/ffv1.h>
#include <sdtv/genlock.h>
#include <sdtv/overlay.h>
#include <sdtv/picture.h>
#include <sdtv/restore.h>
#include <sdtv/scaler.h>
#include <sdtv/sdi.h>
#include <sdtv/sdi_sound.h>
#include <sdtv/signal.h>
#include <sdtv/st2022.h>
#include <sdtv/standard.h>
#include <sdtv/tally.h>
#include <sdtv/tbc.h>
#include <sdtv/teletext.h>
#include <sdtv/vbi.h>

/* Of these headers; sdtv_version() gives the running library's. */
#define SDTV_VERSION_MAJOR 0
#define SDTV_VERSION_MINOR 2
#define SDTV_VERSION_MICRO 0

/* Whether the headers are of that version or a later one. It may be used in #if. */
#define SDTV_CHECK_VERSION(major, minor, micro)                                                    \
    (SDTV_VERSION_MAJOR * 1000000 + SDTV_VERSION_MINOR * 1000 + SDTV_VERSION_MICRO >=              \
     (major)*1000000 + (minor)*1000 + (micro))
