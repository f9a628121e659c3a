cimport cython
from streamks._core cimport sizes
from streamks._core.blocks cimport Blocks
from streamks._core.contest cimport Contest
from streamks._core.fits cimport Fits
from streamks._core.hindsight cimport Hindsight
from streamks._core.ladder cimport Ladder
from streamks._core.limit cimport Limit
from streamks._core.readout cimport Readout
from streamks._core.mixer cimport Mixer
from streamks._core.tape cimport Tape
from streamks._core.tracker cimport Tracker
from streamks._core.clock cimport Clock
from streamks._core.noise cimport Noise

cdef double LEASH, SHARED_BIAS, TONE_STRAIN, EDGE_PEAK, SLOPE_DELAY

cdef class Blend(Tracker):
    cdef Ladder ladder
    cdef Blocks blocks
    cdef Fits fits
    cdef Mixer mixer
    cdef Contest contest
    cdef Limit floor, ceiling
    cdef Hindsight hindsight
    cdef double least, most
    cdef bint has_tone
    cdef long long period, wait
    @cython.locals(fresh=bint)
    cdef void add(self, double t, double y, double target) noexcept nogil
    cdef void look_back(self, double target, Readout out) noexcept nogil
    cdef void restart(self) noexcept nogil
    cdef void jump(self) noexcept nogil
    cdef void sync(self, Tape tape) except *
    cdef void _clear(self, bint forget) noexcept nogil
    cdef double _variance(self) noexcept nogil
    cdef void _score(self, double step, double y, double error) noexcept nogil
    cdef void _refit(self, double t, double y, double step) noexcept nogil
    cdef void _reselect(self) noexcept nogil
    cdef void _follow_tone(self, double step, double y, double error, bint fresh) noexcept nogil
    cdef void _read(self, double t) noexcept nogil
    cdef void _keep_close(self, double y) noexcept nogil
    cdef double _curvature(self) noexcept nogil
