cimport cython
from libc cimport math
from streamks._core.tape cimport Tape

cdef double MEMORY, RECENT_MEMORY, SHIFT, YOUTH, YOUNG_COLLAPSE, COLLAPSE
cdef double CLIP, ROUNDING, LEAST_VARIANCE, FLICKER_SPAN

@cython.final
cdef class Noise:
    cdef double variance, average, recent, count, run, t1, y1, t2, y2, r1, r2, r3
    cdef double grain, last_step, since_step, flickers
    cdef bint collapsed
    cdef void add(self, double t, double y) noexcept nogil
    cdef void interrupt(self) noexcept nogil
    cdef void sync(self, Tape tape) noexcept
    cdef inline double _square_residual(self, double t, double y) noexcept nogil
    cdef inline void _average(self, double square, double floor) noexcept nogil
    cdef inline void _watch_grain(self, double step, double dust) noexcept nogil
