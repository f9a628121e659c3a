cimport cython
from libc cimport math
from streamks._core cimport sizes
from streamks._core.screening.clock cimport Clock
from streamks._core.noise.level cimport Noise
from streamks._core.readout cimport Readout
from streamks._core.screening.history cimport History
from streamks._core.state.archive cimport Archive

cdef double THRESHOLD, FLOORED_JUMP, COSTLY, ABSURD, FULL_WEIGHT, MEMORY, OWN_SHARE, FASTEST_RISE
cdef double WARM_UP, YOUTH, SWERVE, UNSEEN, WANDER, RETURNED, AGREEMENT, RELATIVE_AGREEMENT, ONWARD

@cython.final
cdef class Guard:
    cdef Clock clock
    cdef Noise noise
    cdef History history
    cdef Readout before
    cdef bint holds, learns, jumped, following
    cdef double[sizes.HELD] times, values
    cdef long long held, length, agreeing
    cdef double surprise, least_jump, count, ratio, first, last, previous, size
    @cython.locals(calm=bint, release=bint)
    cdef long long admit(self, double t, double y, Readout edge) noexcept nogil
    cdef long long confirm(self) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef inline double _deviation(
        self, double t, double overdue, double error, Readout edge) noexcept nogil
    cdef inline void _learn_scale(self, double error, double deviation, bint calm) noexcept nogil
    cdef void _open(self, double error, double deviation, Readout edge) noexcept nogil
    cdef bint _is_trusted(self, double y, double overdue) noexcept nogil
    @cython.locals(agrees=bint)
    cdef bint _continue(self, double offset, double deviation, bint calm) noexcept nogil
    cdef bint _has_returned(self, double offset, double deviation, bint calm) noexcept nogil
    @cython.locals(level=bint, onward=bint)
    cdef bint _agrees(self, double offset, double deviation) noexcept nogil
    cdef bint _is_convincing(self) noexcept nogil
    cdef bint _follow(self) noexcept nogil
    cdef double _weight(self) noexcept nogil
