cimport cython
from libc cimport math
from streamks._core cimport sizes
from streamks._core.regression.ring cimport Ring
from streamks._core.state.archive cimport Archive

cdef double MEMORY, RATE, CLIP, SLOW_SPAN, SLOW_MEMORY
cdef long long SHORT

cdef double three_point(
    double t, double y, double t1, double y1, double t2, double y2) noexcept nogil

@cython.final
cdef class Variogram:
    cdef long long[sizes.LAGS] lags
    cdef Ring every, second
    cdef double[sizes.LAGS] square, absolute, count
    cdef double seen, slow, slow_mean, slow_power
    cdef void add(self, double t, double y, double level) noexcept nogil
    cdef void interrupt(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
    @cython.locals(one=cython.longlong, two=cython.longlong)
    cdef inline void _measure(
        self, Py_ssize_t j, Ring ring, long long back, double readings, double t, double y,
        double level) noexcept nogil
