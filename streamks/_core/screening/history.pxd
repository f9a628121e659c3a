cimport cython
from streamks._core cimport sizes
from streamks._core.state.archive cimport Archive

cdef double MEMORY, SPIKE_ODDS, ONE_LONGER, TRUST, LARGEST_FOLLOWED
cdef double CLEAN_RUN, SPIKY, MARGIN, NOWHERE

@cython.final
cdef class History:
    cdef double[sizes.HELD] spikes
    cdef double changes, largest_change, idle, age, all_spikes, lowest, highest
    cdef void note_level(self, double level) noexcept nogil
    cdef void fade(self) noexcept nogil
    cdef void note_spike(self, long long length, double weight) noexcept nogil
    cdef void note_change(self, double size, double weight) noexcept nogil
    cdef bint expects_change(self, long long agreeing, double size) noexcept nogil
    @cython.locals(known=bint)
    cdef bint vouches_for(self, double y) noexcept nogil
    cdef void sync(self, Archive archive) except *
