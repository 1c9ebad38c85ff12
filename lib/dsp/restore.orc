# SPDX-License-Identifier: LGPL-2.1-or-later
# The row operations of restore.h that ORC can express.

.function sdtv_orc_narrow_row
.dest 1 out guint8
.source 2 in gint16
.temp 2 t
shrsw t, in, 6
convsuswb out, t

.function sdtv_orc_halve_rows
.dest 1 out guint8
.source 2 upper guint8
.source 2 lower guint8
.temp 2 pair
.temp 1 left
.temp 1 right
x2 avgub pair, upper, lower
splitwb right, left, pair
avgub out, left, right

.function sdtv_orc_excess_row
.dest 2 out gint16
.source 2 in gint16
.source 2 a gint16
.source 2 b gint16
.temp 2 low
.temp 2 high
minsw low, a, b
maxsw high, a, b
maxsw low, in, low
minsw low, low, high
subw out, in, low
