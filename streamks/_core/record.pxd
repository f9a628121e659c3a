cimport cython
from streamks._core cimport sizes
from streamks._core.tape cimport Tape

cdef double MEMORY, BURST_ODDS, ONE_LONGER, TRUST, LARGEST_FOLLOWED

@cython.final
cdef class Record:
    cdef double[sizes.HELD] spikes
    cdef double changes, largest_change, idle
    cdef void tick(self) noexcept nogil
    cdef void fade(self) noexcept nogil
    cdef void note_spike(self, long long agreeing, double weight) noexcept nogil
    cdef void note_change(self, double size, double weight) noexcept nogil
    cdef bint expects_change(self, long long agreeing, double size) noexcept nogil
    cdef void sync(self, Tape tape) noexcept
