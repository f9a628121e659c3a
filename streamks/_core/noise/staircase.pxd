cimport cython
from libc cimport math
from streamks._core.readout cimport Readout
from streamks._core.state.archive cimport Archive

cdef double TREAD, MEMORY, MOST_CHANGES, ALIKE, UNKNOWN

@cython.final
cdef class Staircase:
    cdef double last, front, rate, step, reached, tread, behind, changes
    @cython.locals(is_behind=bint)
    cdef void add(self, double t, double y) noexcept nogil
    cdef void correct(self, Readout out) noexcept nogil
    cdef void restart(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
