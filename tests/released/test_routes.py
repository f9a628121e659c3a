"""The dashboard answers where the first release did, with the same metrics."""

import re
from urllib.error import HTTPError

import pytest
from dashboard.conftest import _dashboard_extra, watch  # noqa: F401


def test_the_routes_and_metrics_are_still_there(watch):  # noqa: F811
    flags = "--by room --above y=80 --below 1 --speed max --host 127.0.0.1"
    server = watch(*flags.split())
    server.send(["t,room,y", *(f"{i},hall,5" for i in range(30))])
    server.await_count(30)

    scripts = re.findall(r'<script[^>]* src="/?(static/[^"]+)"', server.get(""))
    assert scripts
    assert all(map(server.get, scripts))
    with pytest.raises(HTTPError, match="400"):  # it is there, but only for a websocket
        server.get("ws")

    channel = {"device": "hall", "column": "y"}
    for name, value in {"value": 5, "slope": 0, "stderr": 0, "noise": 0}.items():
        assert server.metric(name, **channel) == [pytest.approx(value, abs=0.1)]
    assert server.metric("stale", **channel) in ([0], [1])
    assert server.metric("readings_total", status="ok", **channel) == [30]
    for limit in ("above 80", "below 1"):
        assert server.metric("alert", limit=limit, **channel) == [0]
