import pytest
from support.extracts import Files


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
