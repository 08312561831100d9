import unicodedata

import pytest
from werkzeug.exceptions import TooManyRequests

from tests.web.site import PASSWORD
from web.auth import login
from web.auth.allowance import Allowance
from web.auth.password import is_password, set_password
from web.auth.sign_ins import SignIns
from web.auth.tokens import Scope, Tokens

DAY_S = 86_400


def cookie_of(response):
    return response.headers["Set-Cookie"].partition(";")[0]


def status_with(site, cookie):
    client = site.app.test_client(use_cookies=False)
    return client.get("/api/v1/nights", headers={"Cookie": cookie}).status_code


def from_address(last):
    return {"environ_base": {"REMOTE_ADDR": f"127.0.0.{last}"}}


def test_the_cookie_lasts_for_months_and_is_hidden_from_scripts(locked_site):
    cookie = locked_site.visitor().sign_in().headers["Set-Cookie"]
    assert f"Max-Age={180 * DAY_S}" in cookie
    assert "HttpOnly" in cookie
    assert "SameSite=Lax" in cookie


def test_a_wrong_password_does_not_sign_in(locked_site):
    visitor = locked_site.visitor()
    assert visitor.sign_in("wrong").status_code == 401
    assert visitor.get("/").status_code == 302


def test_the_cookie_from_before_signing_in_is_worth_nothing(locked_site):
    visitor = locked_site.visitor()
    before = cookie_of(visitor.get("/login"))
    after = cookie_of(visitor.sign_in())
    assert (status_with(locked_site, before), status_with(locked_site, after)) == (401, 200)


def test_a_refused_form_does_not_replace_the_cookie(locked_site):
    response = locked_site.visitor().client.post("/login")
    assert response.status_code == 403
    assert "Set-Cookie" not in response.headers


def test_signing_out_ends_a_copied_cookie_but_not_other_browsers(locked_site):
    visitor, other = locked_site.visitor(), locked_site.signed_in()
    cookie = cookie_of(visitor.sign_in())
    visitor.post("/logout")
    assert status_with(locked_site, cookie) == 401
    assert other.get("/").status_code == 200


def test_a_new_password_signs_everyone_out(locked_site):
    visitor = locked_site.signed_in()
    set_password(locked_site.store.documents, PASSWORD)
    assert visitor.get("/").status_code == 302


def test_after_five_wrong_tries_even_the_right_one_has_to_wait(locked_site):
    visitor = locked_site.visitor()
    assert [visitor.sign_in("wrong").status_code for _ in range(5)] == [401] * 5
    refused = visitor.sign_in()
    assert refused.status_code == 429
    assert 0 < int(refused.headers["Retry-After"]) <= 60
    assert visitor.sign_in(**from_address(2)).status_code == 303


def test_changing_address_does_not_buy_endless_tries(locked_site, monkeypatch):
    monkeypatch.setattr(login, "is_password", lambda *_: False)
    visitor = locked_site.visitor()
    statuses = [visitor.sign_in(**from_address(n)).status_code for n in range(1, 41)]
    assert statuses[:30] == [401] * 30
    assert 429 in statuses[30:]


def test_right_passwords_are_not_counted(locked_site, monkeypatch):
    monkeypatch.setattr(login, "is_password", lambda *_: True)
    assert {locked_site.visitor().sign_in().status_code for _ in range(8)} == {303}


def test_an_allowance_comes_back_with_time():
    clock_s = [0.0]
    allowance = Allowance(2, 60, lambda: clock_s[0])
    allowance.spend("a")
    allowance.spend("a")
    with pytest.raises(TooManyRequests, match="30 seconds"):
        allowance.spend("a")
    clock_s[0] = 30
    allowance.spend("a")


def test_a_sign_in_ends_after_half_a_year_without_use(locked_site):
    clock_s = [0.0]
    sign_ins = SignIns(locked_site.store.documents, lambda: clock_s[0])
    used, unused = sign_ins.begin(), sign_ins.begin()
    clock_s[0] = 170 * DAY_S
    assert sign_ins.needs_renewal(used)
    sign_ins.renew(used)
    clock_s[0] = 190 * DAY_S
    assert (sign_ins.is_valid(used), sign_ins.is_valid(unused)) == (True, False)


def test_accents_match_however_the_keyboard_spells_them(site):
    set_password(site.store.documents, unicodedata.normalize("NFD", "Schlafmütze"))
    assert is_password(site.store.documents, "Schlafmütze")
    assert not is_password(site.store.documents, "Schlafmutze")


def test_no_secret_is_stored_as_it_is(locked_site):
    cookie = cookie_of(locked_site.visitor().sign_in()).partition("=")[2]
    token = Tokens(locked_site.store.documents).create("reader", Scope.READ)
    stored = b"".join(path.read_bytes() for path in locked_site.store.data_dir.glob("*.db*"))
    assert b"reader" in stored
    assert not any(secret.encode() in stored for secret in (PASSWORD, cookie, token))
