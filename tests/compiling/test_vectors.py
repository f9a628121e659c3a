"""The AVX2 copies. That they give the interpreter's bits is tested with the two modes."""

import platform
import re

import pytest

import streamks
from streamks._build.binaries import binaries
from streamks._build.vectors import widened

SOURCE = """\
static void __pyx_f_4tone_4Tone_add(double); /* proto*/
static void __pyx_f_4tone_4Tone_add(double __pyx_v_y) {
}
static double __pyx_f_4tone_4Tone_ahead(double __pyx_v_step) {
}
"""


def test_only_the_definition_of_a_marked_function_is_copied():
    declarations = "    cdef void add(  # wide\n        self) nogil\n    cdef double ahead(self)\n"
    above, below = re.split(r"(?s)#if .*target_clones.*#endif\n", widened(SOURCE, declarations))
    assert above + below == SOURCE
    assert below.startswith("static void __pyx_f_4tone_4Tone_add(double __pyx_v_y)")


@pytest.mark.skipif(
    not streamks.COMPILED or (platform.machine(), platform.libc_ver()[0]) != ("x86_64", "glibc"),
    reason="the copies are for x86-64 with glibc",
)
def test_every_mark_gives_a_copy_in_the_binary():
    copies, marks = set(), 0
    for source, binary in binaries().items():
        code = binary.read_bytes()
        if b"clang version" in code or b".symtab" not in code:
            pytest.skip("the binaries are Clang's, or stripped")
        copies |= set(re.findall(rb"__pyx_f_\w+\.avx2\0", code))
        marks += source.with_suffix(".pxd").read_text("utf-8").count("# wide")
    assert len(copies) == marks > 0
