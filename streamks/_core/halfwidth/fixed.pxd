from streamks._core.regression.local_fit cimport Fit
from streamks._core.halfwidth.plugin cimport Selector
from streamks._core.readout cimport Readout
from streamks._core.regression.ring cimport Ring
from streamks._core.halfwidth.trailing_asr cimport TrailingASR
from streamks._core.state.archive cimport Archive
from streamks._core.tracker cimport Tracker
from streamks._core.regression.boundary_fit cimport BoundaryFit
from streamks._core.screening.clock cimport Clock
from streamks._core.noise.level cimport Noise

cdef double FIRST_HALFWIDTH, LEAST_HALFWIDTH
cdef long long EAGER

cdef class FixedFit(Tracker):
    cdef Ring ring
    cdef BoundaryFit live, lagged
    cdef bint has_lag
    cdef double halfwidth
    cdef void add(self, double t, double y, double target) noexcept nogil
    cdef void look_back(self, double target, Readout out) noexcept nogil
    cdef void restart(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef void _select(self) noexcept nogil
    cdef void _read(self, BoundaryFit boundary, double at, Readout out) noexcept nogil
    cdef double _bend(self, Fit fit, Readout out) noexcept nogil

cdef class SelectedFit(FixedFit):
    cdef TrailingASR asr
    cdef Selector selector
    cdef bint by_plugin, by_rice
    cdef double least, most, chosen
    cdef long long period, wait
    cdef void restart(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef void _select(self) noexcept nogil
    cdef double _bend(self, Fit fit, Readout out) noexcept nogil
