cimport cython
from streamks._core cimport sizes
from streamks._core.clock cimport Clock
from streamks._core.fits cimport Fits
from streamks._core.mixer cimport Mixer
from streamks._core.readout cimport Readout
from streamks._core.ring cimport Ring
from streamks._core.tape cimport Tape
from streamks._core.trail cimport Trail

cdef double LEAST_HALFWIDTH, MOST_GAIN, DOUBT, LIVE_SHARE

@cython.final
cdef class Rear:
    cdef Trail trail
    cdef Py_ssize_t rung
    cdef Rear longer
    cdef void refit(
        self, double at, double* halfwidths, long long start, long long stop, Fits fits
    ) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void sync(self, Tape tape) except *

@cython.final
cdef class Hindsight:
    cdef Clock clock
    cdef double least, most, fitted_at
    cdef Py_ssize_t rungs
    cdef Ring ring
    cdef Rear rear
    cdef Fits fits
    cdef Mixer mixer
    cdef double[sizes.RUNGS] halfwidths
    cdef long long unscored, start, cut
    cdef void add(self, double t, double y, double target) noexcept nogil
    cdef void jump(self) noexcept nogil
    cdef bint is_before_jump(self) noexcept nogil
    cdef void refit(self, double target, Fits live) noexcept nogil
    cdef void read(self, double target, Mixer live, double variance, Readout out) noexcept nogil
    cdef void restart(self) noexcept nogil
    cdef void sync(self, Tape tape) except *
    cdef void _carry(self, Fits source, double step) noexcept nogil
    cdef void _score(self, double y, double variance) noexcept nogil
