cimport cython
from streamks._core cimport sizes
from streamks._core.blend.long_rungs cimport LongRungs
from streamks._core.blend.tone_weight cimport ToneWeight
from streamks._core.blend.candidates cimport Candidates
from streamks._core.blend.lag cimport LaggedBlend
from streamks._core.blend.ladder cimport Ladder
from streamks._core.blend.limits cimport Limit
from streamks._core.readout cimport Readout
from streamks._core.blend.weights cimport Mixer
from streamks._core.state.archive cimport Archive
from streamks._core.tracker cimport Tracker
from streamks._core.screening.clock cimport Clock
from streamks._core.noise.level cimport Noise

cdef double LEASH, SHARED_BIAS, TONE_STRAIN, EDGE_PEAK, SLOPE_DELAY
cdef double SLOPE_SPREAD, TAIL_LEASH, MEMORY, NOISE_IN_RESIDUALS, CORRECTION, LEAST_TONE_NOISE

cdef class Blend(Tracker):
    cdef Ladder ladder
    cdef LongRungs long_rungs
    cdef Candidates fits
    cdef Mixer mixer
    cdef ToneWeight tone_weight
    cdef Limit floor, ceiling
    cdef LaggedBlend lagged
    cdef double least, most, residual
    cdef bint has_tone
    cdef long long period, wait
    @cython.locals(fresh=bint, in_tune=bint)
    cdef void add(self, double t, double y, double target) noexcept nogil
    cdef void look_back(self, double target, Readout out) noexcept nogil
    cdef void restart(self) noexcept nogil
    cdef void jump(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef void _clear(self, bint forget) noexcept nogil
    cdef double _inflation(self) noexcept nogil
    @cython.locals(plays=bint)
    cdef bint _score(self, double step, double y) noexcept nogil
    cdef void _refit(self, double t, double y, double step) noexcept nogil
    cdef void _reselect(self) noexcept nogil
    cdef void _follow_tone(self, bint in_tune) noexcept nogil
    cdef void _read(self, double t, double y) noexcept nogil
    cdef void _keep_close(self, double y, double gain) noexcept nogil
    cdef double _curvature(self) noexcept nogil
