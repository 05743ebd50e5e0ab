from contextlib import chdir

import pytest


@pytest.fixture(scope="module", autouse=True)
def study_folder(tmp_path_factory):
    """Trials leave their recipes in the working folder."""
    with chdir(tmp_path_factory.mktemp("study")):
        yield
