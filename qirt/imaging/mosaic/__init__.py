"""Overlapping pictures of one plane as one picture.

`features`, `links` and `search` find which pictures overlap; `adjustment` and `plane` lay them on
the wall; `levels` and `blending` join their temperatures. Here whole coordinates are the centres
of pixels, as in OpenCV.
"""
