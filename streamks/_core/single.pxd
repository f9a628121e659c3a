from streamks._core.fit cimport Fit
from streamks._core.plugin cimport Selector
from streamks._core.readout cimport Readout
from streamks._core.ring cimport Ring
from streamks._core.survey cimport Survey
from streamks._core.tape cimport Tape
from streamks._core.tracker cimport Tracker
from streamks._core.trail cimport Trail
from streamks._core.clock cimport Clock
from streamks._core.noise cimport Noise

cdef double FIRST_HALFWIDTH, LEAST_HALFWIDTH
cdef long long EAGER

cdef class FixedFit(Tracker):
    cdef Ring ring
    cdef Trail live, lagged
    cdef bint has_lag
    cdef double halfwidth
    cdef void add(self, double t, double y, double target) noexcept nogil
    cdef void look_back(self, double target, Readout out) noexcept nogil
    cdef void restart(self) noexcept nogil
    cdef void sync(self, Tape tape) except *
    cdef void _select(self) noexcept nogil
    cdef void _read(self, Trail trail, double at, Readout out) noexcept nogil
    cdef double _bend(self, Fit fit, Readout out) noexcept nogil

cdef class SelectedFit(FixedFit):
    cdef Survey survey
    cdef Selector selector
    cdef bint by_plugin, by_rice
    cdef double least, most, chosen
    cdef long long period, wait
    cdef void restart(self) noexcept nogil
    cdef void sync(self, Tape tape) except *
    cdef void _select(self) noexcept nogil
    cdef double _bend(self, Fit fit, Readout out) noexcept nogil
