"""The field engine: far fields of any array, in any directions.

`field.Radiator` is the way in. Elements that are alike need only an array factor, for which `engine` picks the cheapest
method. The others go to `turned` or `coupled`.

Throughout, positions are in wavelengths and angles in radians. Kernels take directions as `k`, a C-ordered 3 × M array
with the rows u, v and w, and work on the range from `start` to `stop` that `compute.in_chunks` gives them.

Constants with NS in their names are nanoseconds on one core. They are rough, and were set by trial. They choose among
methods that all hold the error bound, and size the work, so a poor one costs time and not accuracy.
"""
