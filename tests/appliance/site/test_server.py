from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import pytest

from tests.web.browser import served
from tests.web.site import Site
from web.auth.access import LARGEST_STRANGER_BYTES, LARGEST_UPLOAD_BYTES


def ask(url, path, method="GET", body=None, **headers):
    with closing(HTTPConnection(url.removeprefix("http://"), timeout=60)) as connection:
        connection.request(method, path, body, {k.replace("_", "-"): v for k, v in headers.items()})
        response = connection.getresponse()
        response.read()
        return response


def test_a_body_past_the_limit_is_refused_before_it_is_sent(tmp_path):
    site = Site(tmp_path)
    cookie = site.visitor().sign_in().headers["Set-Cookie"].partition(";")[0]
    large = LARGEST_STRANGER_BYTES + 1
    with served(site.app) as url:

        def status(**request):
            return ask(url, "/device/upload", "POST", **request).status

        assert status(Content_Length=large) == 413
        assert status(Content_Length=LARGEST_UPLOAD_BYTES + 1, Cookie=cookie) == 413
        # The sleeper's upload gets as far as the check of the form.
        assert status(body=bytes(large), Cookie=cookie) == 403


@pytest.mark.parametrize("behind_proxy", [False, True])
def test_https_is_believed_only_from_a_configured_proxy(tmp_path, behind_proxy):
    with served(Site(tmp_path).app, behind_proxy=behind_proxy) as url:
        cookie = ask(url, "/login", X_Forwarded_Proto="https").headers["Set-Cookie"]
    assert ("Secure" in cookie) == behind_proxy


def test_twenty_clients_at_once_get_no_error(tmp_path):
    site = Site(tmp_path, demo=True)
    site.add_nights(3)
    paths = ["/", "/trends", "/now", "/device", "/api/v1/nights"] * 4
    with served(site.app) as url, ThreadPoolExecutor(20) as clients:
        assert [r.status for r in clients.map(lambda path: ask(url, path), paths)] == [200] * 20
