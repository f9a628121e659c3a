cimport cython
from libc cimport math
from streamks._core cimport buffers
from streamks._core.state.archive cimport Archive
from streamks._counter.rates cimport Rates

cdef double LASTS, LEAP, CLEARLY, UNKNOWN, ENDLESS

@cython.final
cdef class Totals:
    cdef double lasts, time, total, other_time, other, held, since, first, confirmed, counted
    cdef bint is_withdrawn
    cdef Rates rates
    cdef double add(self, double t, double y, double spacing) noexcept nogil
    cdef void _run(self, Py_ssize_t count, double* given, double* found) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef double _miss(self, double t, double y, double time, double total) noexcept nogil
    cdef bint _is_leap(self, double t, double y, double spacing) noexcept nogil
    cdef void _try(self, double t, double y) noexcept nogil
    cdef void _count(self, double t, double y) noexcept nogil
    cdef void _change_over(self, double t, double y) noexcept nogil
