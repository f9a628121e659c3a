cimport cython
from streamks._core.blend cimport weights
from streamks._core.state.archive cimport Archive
from streamks._core.blend.tone cimport Tone

cdef double WARM_UP, SHARPNESS, TO_LADDER, TO_TONE, LEAST_HABIT, HABIT_MEMORY, HANDICAP, SLACK
cdef double GIVE_UP

@cython.final
cdef class ToneWeight:
    cdef Tone tone
    cdef double weight, habit, deficit
    cdef bint play(
        self, double step, double y, double error, double variance, double spacing, double pace
    ) noexcept nogil
    cdef void reseed(self, double value, double slope, double ese, double spacing) noexcept nogil
    cdef void reset(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
