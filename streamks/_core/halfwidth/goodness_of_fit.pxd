cimport cython
from streamks._core cimport buffers

cdef double CUTOFF, LINE_PEAK, LINE_VARIANCE, CUBIC_PEAK, CUBIC_VARIANCE, NEVER

cpdef double rice_criterion(double h, double asr, bint cubic) noexcept nogil

@cython.locals(best=Py_ssize_t)
cdef Py_ssize_t rice_index(
    double* h, double* asr, Py_ssize_t count, bint cubic) noexcept nogil

cdef double fitted_halfwidth(
    double* h, double* asr, Py_ssize_t count, bint cubic) noexcept nogil
