cimport cython
from streamks._core cimport sizes
from streamks._core.blend cimport weights
from streamks._core.blend.weights cimport Mixer
from streamks._core.state.archive cimport Archive
from streamks._core.blend.tone cimport Tone

cdef double WARM_UP, SHARPNESS, TO_LADDER, TO_TONE, LEAST_HABIT, HABIT_MEMORY, HANDICAP, SLACK
cdef double GIVE_UP

@cython.final
cdef class ToneWeight:
    cdef Tone tone
    cdef double weight, habit, deficit
    cdef bint can_play(self, double step) noexcept nogil
    cdef bint play(self, Mixer mixer) noexcept nogil
    cdef void reseed(self, double value, double slope, double ese, double spacing) noexcept nogil
    cdef void reset(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
