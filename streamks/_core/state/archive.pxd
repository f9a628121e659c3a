cimport cython
from streamks._core cimport buffers

@cython.final
cdef class Archive:
    cdef readonly object storage
    cdef double* cells
    cdef readonly Py_ssize_t at, length
    cdef readonly bint whole, playing, damaged
    cdef readonly dict sections
    cdef list current
    cpdef void record(self) noexcept
    cpdef void play(self) noexcept
    cdef int section(self, str name, int version) except -1
    cpdef void close(self) except *
    cdef double number(self, double value) noexcept
    cdef long long integer(self, long long value, long long least, long long most) noexcept
    cdef void numbers(self, double* values, Py_ssize_t count) noexcept
    cdef void singles(self, float* values, Py_ssize_t count) noexcept
    cdef bint _extend(self, Py_ssize_t count) noexcept
