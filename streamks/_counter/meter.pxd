cimport cython
from libc cimport math
from streamks._core cimport status
from streamks._core.engine cimport Engine
from streamks._core.readout cimport Readout
from streamks._core.regression.ring cimport Ring
from streamks._core.state.archive cimport Archive
from streamks._counter.totals cimport Totals

cdef class Meter(Engine):
    cdef Totals totals
    cdef Ring earlier
    cdef bint has_begun(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
    @cython.locals(is_joined=bint)
    cdef void _take(self, double t, double y) noexcept nogil
    cdef void _smooth(self, double t, double target) noexcept nogil
    cdef double _surprise_of_held(self, double t, double y) noexcept nogil
    cdef void _report(self, double target) noexcept nogil
    cdef void _finish(self) noexcept nogil
    cdef void _look_ahead(self, double t, Readout ahead) noexcept nogil
    cdef void _as_total(self, Readout out, double time, double total) noexcept nogil
