cimport cython
from libc cimport math
from streamks._core cimport sizes
from streamks._core.state.archive cimport Archive

cdef double SHORT_MEMORY, LONG_MEMORY, FAR, FAINT

cdef double _limit(double x, double most) noexcept nogil

@cython.final
cdef class Summary:
    cdef int[sizes.LAGS] lags
    cdef double[sizes.PERIOD] steps
    cdef double[sizes.STATISTICS] sums
    cdef double[sizes.PATH] path
    cdef double[2 * sizes.STATISTICS] means
    cdef float[sizes.SLOW_INPUTS] inputs
    cdef double unit, periods
    cdef void close(self, double unit) noexcept nogil
    cdef void sync(self, Archive archive) noexcept
    @cython.locals(kept=Py_ssize_t, i=Py_ssize_t)
    cdef void _extend_path(self, double ratio) noexcept nogil
    @cython.locals(at=Py_ssize_t, i=Py_ssize_t)
    cdef void _measure(self, Py_ssize_t j) noexcept nogil  # wide
    @cython.locals(at=Py_ssize_t, i=Py_ssize_t)
    cdef void _average(self, Py_ssize_t first, double memory, double ratio) noexcept nogil  # wide
    cdef void _show_errors(self, Py_ssize_t first) noexcept nogil
