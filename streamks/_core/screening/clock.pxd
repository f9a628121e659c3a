cimport cython
from streamks._core.state.archive cimport Archive

cdef double GAP_IN_SPACINGS, SPACING_MEMORY, NEW_CLOCK_AFTER, NEVER

@cython.final
cdef class Clock:
    cdef double max_gap, latest, before_gap, tick, ticks, per_tick, sharing, spacing
    cdef bint on_change
    cdef double late_time, late_run
    cdef double silence(self) noexcept nogil
    @cython.locals(in_order=bint)
    cdef bint is_new_clock(self, double t) noexcept nogil
    cdef bint advance(self, double t) noexcept nogil
    cdef void notice(self, double t) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef inline void _learn(self, double step) noexcept nogil
