"""One local Spark session for all the tests."""

import importlib.util
import os
import shutil

import pytest
from spark.fleet import Stream, start_session


def unavailable(reason):
    if os.environ.get("STREAMKS_REQUIRE_ALL") == "1":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def spark_installed():
    for module in ("pyspark", "pyarrow"):
        if importlib.util.find_spec(module) is None:
            unavailable(f'{module} is not installed: pip install ".[spark]"')
    home = os.environ.get("JAVA_HOME")
    if shutil.which("java", path=home and os.path.join(home, "bin")) is None:
        unavailable("Java is not installed: Spark needs Java 17 or later")


@pytest.fixture(scope="session")
def spark(spark_installed, tmp_path_factory):
    session = start_session(tmp_path_factory.mktemp("warehouse"))
    yield session
    session.stop()


@pytest.fixture
def stream(spark, tmp_path):
    return Stream(spark, tmp_path)


@pytest.fixture
def configure(spark):
    """Change a setting of the session until the test ends."""
    before = {}

    def change(name, value):
        before.setdefault(name, spark.conf.get(name))
        spark.conf.set(name, value)

    yield change
    for name, value in before.items():
        spark.conf.set(name, value)
