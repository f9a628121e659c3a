cimport cython
from streamks._core cimport sizes
from streamks._core.state.archive cimport Archive

@cython.final
cdef class Candidates:
    cdef double[sizes.FITS] value, gain
    cdef double[sizes.RUNGS] slope
    cdef void put_line(self, Py_ssize_t k, double value, double slope, double gain) noexcept nogil
    cdef void put_mean(self, Py_ssize_t k, double value, double gain) noexcept nogil
    cdef void sync(self, Archive archive) noexcept
