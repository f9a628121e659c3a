cimport cython
from libc cimport math
from streamks._core cimport sizes
from streamks._core.blend.candidates cimport Candidates
from streamks._core.blend.whitening cimport Whitener
from streamks._core.noise.level cimport Noise
from streamks._core.state.archive cimport Archive

cdef double SHARPNESS, GAIN_WIDENING, GAIN_PENALTY, SHOCK, SHOCK_DAMPING, HABIT_SHARE
cdef double HABIT_MEMORY, FIRST_HABIT, PLUGIN_SHARE, PLUGIN_STRETCH, MEAN_WINDOW, EVEN_SHARE
cdef double MEAN_SHARE, JUMP_MEANS, JUMP_LINES, WORST_MISFIT
cdef double CORRELATED_PENALTY, LEAK, TAIL_SHOCK, TAIL_DAMPING

cdef double likelihood(double square, double width) noexcept nogil
cdef double _nearness(double length, double window) noexcept nogil

@cython.final
cdef class Mixer:
    cdef double[sizes.RUNGS] lengths
    cdef Noise noise
    cdef Whitener whitener
    cdef double[sizes.SCORED] errors
    cdef double[sizes.FITS] weights, habit, inflow
    cdef double value, slope, gain, spread, count, pace, variance, leak, steepness, slope_spread
    cdef void reset(self) noexcept nogil
    cdef void set_prior(self, double window) noexcept nogil
    cdef void lean_on(self, Mixer other, double share) noexcept nogil
    cdef void favour_levels(self) noexcept nogil
    cdef void learn(self, Candidates fits, double inflation) noexcept nogil
    cdef void mix(self, Candidates fits) noexcept nogil
    cdef void sync(self, Archive archive, str name) except *
    cdef inline void _normalise(self) noexcept nogil
