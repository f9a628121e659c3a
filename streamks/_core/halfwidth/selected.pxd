from streamks._core.halfwidth cimport plugin
from streamks._core.halfwidth.curvature cimport Curvature
from streamks._core.halfwidth.edge_asr cimport EdgeASR
from streamks._core.halfwidth.fixed cimport FixedFit
from streamks._core.gate.noise cimport Noise
from streamks._core.readout cimport Readout
from streamks._core.regression.boundary_fit cimport BoundaryFit
from streamks._core.screening.clock cimport Clock
from streamks._core.state.archive cimport Archive

cdef double FIRST_HALFWIDTH, LEAST_HALFWIDTH
cdef long long EAGER

cdef class SelectedFit(FixedFit):
    cdef Curvature curvature
    cdef EdgeASR pilot
    cdef bint by_rice
    cdef double least, most, chosen
    cdef long long period, wait
    cdef void restart(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef void _prepare(self, double t, double y, double target) noexcept nogil
    cdef double _choose(self) noexcept nogil
    cdef double _bend(self, BoundaryFit boundary, double seen, Readout out) noexcept nogil
