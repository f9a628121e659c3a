"""Print the tests that a pytest report (xunit1) shows as skipped, as arguments for pytest."""

import sys
from xml.etree import ElementTree

skipped = {}
for case in ElementTree.parse(sys.argv[1]).iterfind(".//testcase[skipped]"):
    if case.find("skipped").get("type") == "pytest.xfail":
        continue
    file, name = case.get("file"), case.get("name").partition("[")[0]
    # Anything but a plain function, such as a whole module or a doctest, takes its file.
    is_function = case.get("classname") == file.removesuffix(".py").replace("/", ".")
    skipped[f"{file}::{name}" if is_function and name.isidentifier() else file] = None
print(*skipped, sep="\n")
