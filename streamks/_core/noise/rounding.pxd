cimport cython
from libc cimport math
from streamks._core.state.archive cimport Archive

cdef double DUST, FLICKER_SPAN, ALIKE, EQUAL, MOST_VOTES, FINER, COARSER, CONFIRMED, REPEAT_SPAN

@cython.final
cdef class Rounding:
    cdef double size, votes, last, last_step, since_step, since_repeat, flickers
    @cython.locals(alike=bint)
    cdef void add(self, double y) noexcept nogil
    @cython.locals(known=bint)
    cdef double allowance(self, double y) noexcept nogil
    @cython.locals(shown=bint)
    cdef double variance(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
