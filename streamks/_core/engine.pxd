cimport cython
from libc cimport math
from streamks._core cimport status
from streamks._core.envelope cimport Envelope
from streamks._core.screening.clock cimport Clock
from streamks._core.screening.domain cimport Domain
from streamks._core.screening.silence cimport Silence
from streamks._core.screening.guard cimport Guard
from streamks._core.noise.level cimport Noise
from streamks._core.noise.staircase cimport Staircase
from streamks._core.screening.repeats cimport Repeats
from streamks._core.screening.stamps cimport Stamps
from streamks._core.readout cimport Readout
from streamks._core.regression.ring cimport Ring
from streamks._core.state.archive cimport Archive
from streamks._core.tracker cimport Tracker

cdef double LARGEST, WILD_START, UNKNOWN, NEVER

@cython.final
cdef class Engine:
    cdef Clock clock
    cdef Domain domain
    cdef Silence silence
    cdef Repeats repeats
    cdef Stamps stamps
    cdef Staircase staircase
    cdef Noise noise
    cdef Guard guard
    cdef Tracker tracker
    cdef Envelope envelope
    cdef Ring recent
    cdef Readout out
    cdef long long lag, status
    cdef double surprise, stamp
    @cython.locals(present=bint)
    cdef void step(self, double t, double y) noexcept nogil
    cdef void run(self, Py_ssize_t count, double* times, double* values, double* table) except *
    cdef void write(self, double* table, Py_ssize_t at, Py_ssize_t stride) noexcept nogil
    cdef double sigma(self, Readout out) noexcept nogil
    cdef Readout forecast(self, double t)
    cdef void sync(self, Archive archive) except *
    cdef double _unwrap(self, double t, double y) noexcept nogil
    cdef void _repeat(self, double t, double target) noexcept nogil
    cdef inline void _release(self, long long count, double target) noexcept nogil
    @cython.locals(paused=bint, continues=bint)
    cdef void _take(self, double t, double y) noexcept nogil
    cdef inline double _surprise_while_following(self, double t, double y) noexcept nogil
    cdef inline long long _verdict(self) noexcept nogil
    cdef inline double _no_earlier(self, double t) noexcept nogil
    cdef inline void _accept(self, double t, double y, double target, bint is_signal) noexcept nogil
    cdef void _go_without(self, double t) noexcept nogil
    cdef void _restart(self) noexcept nogil
    cdef double _target(self, double at, double stamp) noexcept nogil
    cdef void _report(self, double target) noexcept nogil
