cimport cython
from libc cimport math
from streamks._core cimport sizes
from streamks._core.state.archive cimport Archive

cdef double MEMORY, DENSITY_MEMORY, LEAST_SIZE, BIN_WIDTH, NOISE_REACH, LONE, STRAYS, CHANGES, ABSURD, RETURNS
cdef double CLEAN_RUN, UNSEEN, SECOND, FURTHER, NOWHERE

cdef double _place(double size) noexcept nogil

@cython.final
cdef class History:
    cdef double[sizes.BINS] strays, changes
    cdef double[sizes.HELD] bursts
    cdef double readings, density, idle, age, lowest, highest
    cdef void note_level(self, double level) noexcept nogil
    cdef void fade(self) noexcept nogil
    cdef void note(self, double size, long long length, long long agreeing, double stray) noexcept nogil
    @cython.locals(b=Py_ssize_t)
    cdef double odds(self, double size, double y, double overdue) noexcept nogil
    @cython.locals(n=Py_ssize_t)
    cdef double repetition(self, long long agreeing) noexcept nogil
    cdef double chaining(self) noexcept nogil
    cdef double runs_of(self, long long length) noexcept nogil
    cdef void sync(self, Archive archive) except *
    cdef void _load_version_1(self, Archive archive) except *
