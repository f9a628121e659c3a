cimport cython
from libc cimport math
from streamks._core.state.archive cimport Archive

cdef double ROUNDING, MEMORY, FINER, WILD, REPEAT_SPAN, FLICKER_SPAN, FLICKERS

@cython.final
cdef class Rounding:
    cdef double size, last, last_step, since_step, since_repeat, flickers
    cdef void add(self, double y) noexcept nogil
    cdef double step(self) noexcept nogil
    cdef double variance(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
