cimport cython
from streamks._core.noise cimport variogram
from streamks._core.noise.correlation cimport Correlation
from streamks._core.noise.rounding cimport Rounding
from streamks._core.state.archive cimport Archive

cdef double MEMORY, RECENT_MEMORY, SHIFT, CLIP, QUIET, QUIET_LOSS, QUIET_SCORE, SILENT
cdef double REPEAT_WEIGHT, LOUD_MEMORY, LOUD, UNHEARD, TAIL, TAIL_MEMORY, GAUSSIAN_TAIL, LEAST_VARIANCE

@cython.final
cdef class Noise:
    cdef double level, variance, average, recent, count, run, t1, y1, t2, y2, r1, r2, r3
    cdef double quiet_run, quiet_sum, quiet_score, loud, heard1, heard2
    cdef double tail, errors, last_error, last_expected
    cdef Rounding rounding
    cdef Correlation correlation
    cdef bint collapsed, may_correlate
    cdef void hear(self, double y) noexcept nogil
    cdef void add(self, double t, double y, double expected) noexcept nogil
    cdef double loudness(self) noexcept nogil
    cdef double heaviness(self) noexcept nogil
    cdef double long_run(self) noexcept nogil
    cdef double through(self, double gain) noexcept nogil
    cdef void skip(self) noexcept nogil
    cdef void interrupt(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef inline void _average(self, double square) noexcept nogil
    cdef inline void _watch_quiet(self, double square, double floor) noexcept nogil
    @cython.locals(lone=bint)
    cdef inline void _watch_tail(self, double y, double expected) noexcept nogil
