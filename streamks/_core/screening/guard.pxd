cimport cython
from libc cimport math
from streamks._core cimport sizes
from streamks._core.noise.level cimport Noise
from streamks._core.readout cimport Readout
from streamks._core.screening.clock cimport Clock
from streamks._core.screening.episode cimport Episode
from streamks._core.state.archive cimport Archive

cdef double THRESHOLD, WARY, RETURNED, ODDS, SMALL, TAIL_WIDTH, MEMORY, OWN_SHARE, SPARSE, WARM_UP, YOUTH, SWERVE, LEVEL
cdef long long SETTLED

@cython.final
cdef class Guard:
    cdef Clock clock
    cdef Noise noise
    cdef Episode episode
    cdef Readout before
    cdef bint keeps, waits, can_jump, jumped, is_signal, following
    cdef double[sizes.HELD] times, values
    cdef long long held, first
    cdef double count, surprise, ratio
    cdef long long admit(self, double t, double y, Readout edge) noexcept nogil
    @cython.locals(at=cython.longlong, first=cython.longlong, last=cython.longlong)
    cdef void read(self, double t, Readout out) noexcept nogil
    cdef long long confirm(self) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef void _reopen(self, Archive archive) except *
    @cython.locals(calm=bint)
    cdef long long _judge(self, double t, double y, Readout line) noexcept nogil
    cdef bint _has_turned(self, double t, double y, Readout line) noexcept nogil
    @cython.locals(counted=bint)
    cdef bint _has_returned(self, double lead, double deviation) noexcept nogil
    @cython.locals(believed=bint, is_level=bint)
    cdef long long _decide(self, double deviation) noexcept nogil
    cdef double _width(self) noexcept nogil
    cdef void _hold(self, double t, double y) noexcept nogil
    cdef void _drop_oldest(self) noexcept nogil
    cdef long long _release(self, long long count) noexcept nogil
    cdef bint _is_level(self, long long i, double mean, long long count) noexcept nogil
    cdef inline double _deviation(self, Readout line, double overdue, double y) noexcept nogil
    @cython.locals(opens=bint)
    cdef inline void _learn(
        self, double offset, double deviation, bint calm, Readout line) noexcept nogil
