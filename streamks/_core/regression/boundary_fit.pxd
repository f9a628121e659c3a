cimport cython
from libc cimport math
from streamks._core.regression.local_fit cimport Fit
from streamks._core.regression.ring cimport Ring
from streamks._core.state.archive cimport Archive
from streamks._core.regression.running_sums cimport RunningSums

@cython.final
cdef class BoundaryFit:
    cdef Ring ring
    cdef RunningSums window
    cdef Fit fit
    cdef double halfwidth
    cdef void follow(
        self, double at, double halfwidth, long long start, long long stop) noexcept nogil
    cdef bint needs_room(self, double t, double at, double halfwidth) noexcept nogil
    cdef void sync(self, Archive archive) noexcept
    cdef void _cover(
        self, double at, double behind, double ahead, long long start, long long stop
    ) noexcept nogil
