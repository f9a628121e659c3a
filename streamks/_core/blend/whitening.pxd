cimport cython
from streamks._core cimport sizes
from streamks._core.noise.correlation cimport Correlation
from streamks._core.state.archive cimport Archive

@cython.final
cdef class Whitener:
    cdef Correlation correlation
    cdef double[sizes.ORDER * sizes.SCORED] past
    cdef bint is_empty
    cdef void whiten(self, double* errors) noexcept nogil
    cdef double correction(self, double gain) noexcept nogil
    cdef void copy(self, Py_ssize_t source, Py_ssize_t target) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
