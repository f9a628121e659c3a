cimport cython
from libc cimport math
from streamks._core.state.archive cimport Archive

cdef double MEMORY, REGULAR, SHORTEST, BRIEF, OUTGROWN, LONG_MEMORY, LONGEST, UNKNOWN

@cython.final
cdef class Repeats:
    cdef double last, step, run, usual, regular, count, mean, spread, wobble
    cdef bint insists
    @cython.locals(holds=bint, typical=bint)
    cdef bint is_held(self, double y) noexcept nogil
    cdef void sync(self, Archive archive) except *
