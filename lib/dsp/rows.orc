# SPDX-License-Identifier: LGPL-2.1-or-later
# Planar rows are 10-bit codes times 16; see rows.h.

.function sdtv_orc_pack_10
.dest 2 out guint16
.source 2 in gint16
.temp 2 t
maxsw t, in, 64
minsw t, t, 16304
addw t, t, 8
shruw out, t, 4

.function sdtv_orc_unpack_10
.dest 2 out gint16
.source 2 in guint16
.temp 2 t
andw t, in, 1023
shlw out, t, 4

.function sdtv_orc_pack_uyvy
.dest 4 out guint8
.source 4 y gint16
.source 2 cb gint16
.source 2 cr gint16
.temp 4 luma
.temp 4 chroma
mergewl chroma, cb, cr
x2 maxsw chroma, chroma, 64
x2 minsw chroma, chroma, 16256
x2 addw chroma, chroma, 32
x2 shruw chroma, chroma, 6
x2 maxsw luma, y, 64
x2 minsw luma, luma, 16256
x2 addw luma, luma, 32
x2 shruw luma, luma, 6
x2 shlw luma, luma, 8
orl out, luma, chroma

.function sdtv_orc_unpack_uyvy
.dest 4 y gint16
.dest 2 cb gint16
.dest 2 cr gint16
.source 4 in guint8
.temp 4 t
x2 shruw t, in, 8
x2 shlw y, t, 6
x2 andw t, in, 255
x2 shlw t, t, 6
select0lw cb, t
select1lw cr, t
