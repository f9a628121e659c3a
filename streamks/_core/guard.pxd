cimport cython
from libc cimport math
from streamks._core cimport sizes
from streamks._core.tape cimport Tape

cdef double THRESHOLD, MEMORY, WARM_UP

@cython.final
cdef class Guard:
    cdef bint active
    cdef double[sizes.HELD] times, values
    cdef long long held
    cdef double variance, count, error
    @cython.locals(calm=bint, agrees=bint)
    cdef long long admit(self, double t, double y, double error, double floor) noexcept nogil
    cdef void sync(self, Tape tape) except *
