/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/rf_messages.h"

#include "common/messages.h"

void gst_sdtv_rf_refuse(GstElement *element, SdtvSource stated, const SdtvDemodStatus *status)
{
    if (stated != SDTV_SOURCE_AUTO)
        GST_ELEMENT_ERROR(
            element, STREAM, WRONG_TYPE,
            ("No %s RF was found. If a standard or a sample rate was stated, check it.",
             sdtv_source_name(stated)),
            (NULL));
    else if (status->identity.verdict == SDTV_RF_UNKNOWN)
        GST_ELEMENT_ERROR(
            element, STREAM, WRONG_TYPE,
            ("This is RF, but of no tape or disc format that is known here. If a standard or a "
             "sample rate was stated, check it; a recording far from its format's carrier needs "
             "its source named."),
            (NULL));
    else
        GST_ELEMENT_ERROR(element, STREAM, WRONG_TYPE,
                          ("No RF carrier with a picture or sound was found."), (NULL));
}

void gst_sdtv_rf_advise(GstElement *element, const SdtvDemodStatus *status)
{
    if (status->has_digital_sound)
        gst_sdtv_advise(
            element, "%s",
            status->has_sound
                ? "The disc has digital sound, which is not decoded; its analogue sound is."
                : "The disc has digital sound, which is not decoded, and no analogue sound.");
    if (status->lacks_colour_band)
        gst_sdtv_advise(
            element,
            "The capture is too narrow to hold the colour subcarrier, so the picture is "
            "monochrome. Capture at 10 MS/s or more, tuned about 2 MHz above an AM picture's "
            "carrier.");
}
