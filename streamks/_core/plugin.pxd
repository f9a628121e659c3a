cimport cython
from streamks._core cimport asr, buffers
from streamks._core.survey cimport Survey

cdef double EQ_11, K2, FEWEST_RESIDUALS, LEAST_ASR

cpdef double plugin_halfwidth(double curvature, double variance, double h2) noexcept nogil

@cython.final
cdef class Selector:
    cdef Survey survey
    cdef tuple storage
    cdef double* halfwidths
    cdef double* asrs
    cdef double curvature
    cdef double rice(self) noexcept nogil
    cdef double fitted(self, bint cubic) noexcept nogil
    cdef double plugin(self, double variance) noexcept nogil
    cdef Py_ssize_t _gather(self, Survey link, Py_ssize_t index, bint cubic) noexcept nogil
    cdef double _read_curvature(self, Survey link, double h2) noexcept nogil
