cimport cython
from streamks._core cimport buffers, sizes
from streamks._core.state.archive cimport Archive

cdef long long MOST_READINGS

@cython.final
cdef class Ring:
    cdef object storage
    cdef double* cells
    cdef long long length, limit, first, end, lap, slots
    cdef void push(self, double t, double y) noexcept nogil
    cdef double time(self, long long index) noexcept nogil
    cdef double value(self, long long index) noexcept nogil
    cdef double last(self) noexcept nogil
    cdef double last_time(self) noexcept nogil
    cdef bint is_empty(self) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef bint is_cramped(self) noexcept nogil
    cdef void grow(self) noexcept with gil
    cdef void sync(self, Archive archive) except *
    cdef inline long long _cell(self, long long index) noexcept nogil
    cdef void _resize(self, long long length) except *
