cimport cython
from streamks._core.noise.rounding cimport Rounding
from streamks._core.state.archive cimport Archive

cdef double MEMORY, RECENT_MEMORY, SHIFT, CLIP, QUIET, QUIET_RUN, REPEAT_WEIGHT, LEAST_VARIANCE

@cython.final
cdef class Noise:
    cdef double variance, average, recent, count, run, t1, y1, t2, y2, r1, r2, r3
    cdef double quiet_run, quiet_sum
    cdef Rounding rounding
    cdef bint collapsed
    cdef void add(self, double t, double y) noexcept nogil
    cdef void interrupt(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef inline double _square_residual(self, double t, double y) noexcept nogil
    cdef inline void _average(self, double square) noexcept nogil
    cdef inline void _watch_quiet(self, double square, double floor) noexcept nogil
