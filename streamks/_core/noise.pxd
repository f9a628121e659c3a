cimport cython
from libc cimport math
from streamks._core.tape cimport Tape

cdef double MEMORY, RECENT_MEMORY, SHIFT, CLIP, QUIET, QUIET_RUN, ROUNDING, LEAST_VARIANCE
cdef double FLICKER_SPAN

@cython.final
cdef class Noise:
    cdef double variance, average, recent, count, run, t1, y1, t2, y2, r1, r2, r3
    cdef double quiet_run, quiet_sum, grain, last_step, since_step, flickers
    cdef bint collapsed
    cdef void add(self, double t, double y) noexcept nogil
    cdef void interrupt(self) noexcept nogil
    cdef void sync(self, Tape tape) noexcept
    cdef inline double _square_residual(self, double t, double y) noexcept nogil
    cdef inline void _average(self, double square) noexcept nogil
    cdef inline void _watch_quiet(self, double square) noexcept nogil
    cdef inline void _watch_grain(self, double step, double dust) noexcept nogil
