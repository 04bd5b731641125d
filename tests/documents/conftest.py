import logging

import pytest

from joint_parser.documents.fields import Fields
from joint_parser.documents.inputs import Reading, read_items


@pytest.fixture
def read(tmp_path, caplog):
    caplog.set_level(logging.INFO, "joint_parser")

    def run(content, name="data", format="auto", **fields):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        reading = Reading(format, None, Fields(**fields))
        return list(read_items(str(tmp_path / name), reading, None, None, passages=True))

    return run


@pytest.fixture
def texts(read):
    return lambda *arguments, **fields: [own.text for own in read(*arguments, **fields)]
