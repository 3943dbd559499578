from contextlib import closing

import pytest
from running_service import Service


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("service") / "lab").mkdir()
    with closing(Service(folder)) as running:
        yield running
    assert running.log.read_text() == "Open this link. Ctrl-C stops the service.\n"
