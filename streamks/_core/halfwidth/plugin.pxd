cimport cython
from streamks._core cimport buffers
from streamks._core.halfwidth cimport goodness_of_fit
from streamks._core.halfwidth.trailing_asr cimport TrailingASR

cdef double EQ_11, K2, FEWEST_RESIDUALS, LEAST_ASR

cpdef double plugin_halfwidth(double curvature, double variance, double h2) noexcept nogil

@cython.final
cdef class Selector:
    cdef TrailingASR asr
    cdef tuple storage
    cdef double* halfwidths
    cdef double* asrs
    cdef double curvature
    cdef double rice(self) noexcept nogil
    cdef double fitted(self, bint cubic) noexcept nogil
    cdef double plugin(self, double variance) noexcept nogil
    cdef Py_ssize_t _gather(self, TrailingASR link, Py_ssize_t index, bint cubic) noexcept nogil
    cdef double _read_curvature(self, TrailingASR link, double h2) noexcept nogil
