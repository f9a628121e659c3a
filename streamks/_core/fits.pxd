cimport cython
from streamks._core cimport sizes
from streamks._core.tape cimport Tape

@cython.final
cdef class Fits:
    cdef double[sizes.FITS] value, gain
    cdef double[sizes.RUNGS] slope
    cdef void put_line(self, Py_ssize_t k, double value, double slope, double gain) noexcept nogil
    cdef void put_mean(self, Py_ssize_t k, double value, double gain) noexcept nogil
    cdef void sync(self, Tape tape) noexcept
