cimport cython
from libc cimport math
from streamks._core.noise.correlation cimport Correlation
from streamks._core.state.archive cimport Archive

cdef double MEMORY, REGULAR, SHORTEST, BRIEF, LONGEST, UNKNOWN

@cython.final
cdef class Repeats:
    cdef double last, step, run, usual, regular, count, power
    cdef Correlation correlation
    @cython.locals(holds=bint, typical=bint)
    cdef bint is_held(self, double y) noexcept nogil
    cdef void sync(self, Archive archive) except *
