cimport cython
from streamks._core cimport sizes
from streamks._core.engine cimport Engine
from streamks._core.state.archive cimport Archive

@cython.final
cdef class Undo:
    cdef Engine engine
    cdef Archive archive
    cdef double[sizes.REPLAYED] times, values
    cdef Py_ssize_t steps
    cdef bint expired
    cdef void mark(self) except *
    cdef void keep(self, double t, double y) noexcept
    cdef void go_back(self) except *
