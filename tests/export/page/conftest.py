import pytest

from benchmarks.chromium import find_chromium, launched
from mapper.export.page import write_page
from tests.export.page.reader import Reader
from tests.support import require


@pytest.fixture(scope="module")
def browser():
    """Not for the session: playwright keeps an event loop running, which upsets other tests."""
    with launched(require(find_chromium(), "chromium")) as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Opens a Result's page. Any error, or any request that the test did not take, fails it."""
    readers = []

    def opened(result, **options):
        path = tmp_path / f"map{len(readers)}.html"
        write_page(result, path)
        readers.append(Reader(browser, path, **options))
        return readers[-1]

    yield opened
    for reader in readers:
        reader.page.wait_for_timeout(20)
        reader.page.context.close()
        assert reader.errors == []
        assert reader.requests == []
