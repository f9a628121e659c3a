cimport cython
from streamks._core cimport sizes
from streamks._core.screening.clock cimport Clock
from streamks._core.blend.candidates cimport Candidates
from streamks._core.blend.weights cimport Mixer
from streamks._core.readout cimport Readout
from streamks._core.regression.ring cimport Ring
from streamks._core.state.archive cimport Archive
from streamks._core.regression.boundary_fit cimport BoundaryFit

cdef double LEAST_HALFWIDTH, MOST_GAIN, DOUBT, STEEPNESS, LIVE_SHARE

@cython.final
cdef class LaggedRung:
    cdef BoundaryFit boundary
    cdef Py_ssize_t rung
    cdef LaggedRung longer
    cdef void refit(
        self, double at, double* halfwidths, long long start, long long stop, Candidates fits
    ) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void sync(self, Archive archive) except *

@cython.final
cdef class LaggedBlend:
    cdef Clock clock
    cdef double least, most, fitted_at
    cdef Py_ssize_t rungs
    cdef Ring ring
    cdef LaggedRung shortest
    cdef Candidates fits
    cdef Mixer mixer
    cdef double[sizes.RUNGS] halfwidths
    cdef long long unscored, start, cut
    cdef void add(self, double t, double y, double target) noexcept nogil
    cdef void jump(self) noexcept nogil
    cdef bint is_before_jump(self) noexcept nogil
    cdef void refit(self, double target, Candidates live) noexcept nogil
    cdef void read(self, double target, Mixer live, double inflation, Readout out) noexcept nogil
    cdef void restart(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef void _carry(self, Candidates source, double step, Py_ssize_t longest) noexcept nogil
    cdef void _score(self, double y, double inflation) noexcept nogil
