import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference_data():
    """The folder of other people's data, which is not part of the project."""
    folder = os.environ.get("RDSA_REFERENCE_DATA")
    if not folder:
        pytest.skip("set RDSA_REFERENCE_DATA to the folder of reference data to run this test")
    return Path(folder)
