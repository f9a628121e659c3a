cimport cython
from libc cimport math
from streamks._core cimport sizes
from streamks._core.state.archive cimport Archive

cdef double SURPRISING, RETURNED

cdef double _place(double size) noexcept nogil

@cython.final
cdef class Tallies:
    cdef double[2 * sizes.CLASSES * sizes.CLASSES] counts
    cdef double age, course, offset, size, left, peak
    cdef void follow(self, double y, double course, double size) noexcept nogil
    cdef void show(self, double size, float* inputs, Py_ssize_t at) noexcept nogil
    @cython.locals(row=Py_ssize_t)
    cdef void fade(self, double kept, float* inputs, Py_ssize_t at) noexcept nogil
    cdef void sync(self, Archive archive) noexcept
    cdef double _alike(self, double size, double place, Py_ssize_t i) noexcept nogil
    cdef void _count(self, Py_ssize_t ending) noexcept nogil
