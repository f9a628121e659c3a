cimport cython
from streamks._core.screening.clock cimport Clock
from streamks._core.state.archive cimport Archive

cdef double COARSE, SHARE, MEMORY, LATEST, NEVER

@cython.final
cdef class Stamps:
    cdef Clock clock
    cdef double time, last, first, first_before, rise, evidence
    cdef double spread(self, double y) noexcept nogil
    cdef void restart(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
