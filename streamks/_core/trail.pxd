cimport cython
from libc cimport math
from streamks._core.fit cimport Fit
from streamks._core.ring cimport Ring
from streamks._core.tape cimport Tape
from streamks._core.window cimport Window

@cython.final
cdef class Trail:
    cdef Ring ring
    cdef Window window
    cdef Fit fit
    cdef double halfwidth
    cdef void follow(
        self, double at, double halfwidth, long long start, long long stop) noexcept nogil
    cdef bint needs_room(self, double t, double at, double halfwidth) noexcept nogil
    cdef void sync(self, Tape tape) noexcept
    cdef void _cover(
        self, double at, double behind, double ahead, long long start, long long stop
    ) noexcept nogil
