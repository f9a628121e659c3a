cimport cython
from streamks._core.state.archive cimport Archive

cdef double UNKNOWN, BIAS_SHARE, SLOPE_RATIO

@cython.final
cdef class Readout:
    cdef readonly double time, value, slope, curvature, ese, halfwidth, slope_ese
    cdef void blank(self, double t) noexcept nogil
    cdef double value_at(self, double t) noexcept nogil
    cdef double growth(self, double t) noexcept nogil
    cdef double usual_slope_ese(self) noexcept nogil
    cdef void carry(self, Readout source, double t) noexcept nogil
    cdef void level_off(self) noexcept nogil
    cdef void sync(self, Archive archive) noexcept
