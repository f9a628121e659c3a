# Declarations only: compiled modules take these from here, and the .py stays interpreted.
from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer

cdef inline double* doubles(object owner) except? NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(owner, &view, PyBUF_C_CONTIGUOUS)
    cdef double* cells = <double*> view.buf
    PyBuffer_Release(&view)
    return cells

cdef inline float* singles(object owner) except? NULL:
    return <float*> doubles(owner)
