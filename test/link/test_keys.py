import errno
import shutil
import sys

import pytest

pytest.importorskip("cryptography", reason="the link's extra is not installed")

from cav_coordinator.cli.main import main
from cav_coordinator.errors import InputError
from cav_coordinator.link.authority import Authority
from cav_coordinator.link.credentials import Credentials, keys_folder, read_car, read_roadside


def keys(*arguments):
    return main(["keys", *map(str, arguments)])


@pytest.fixture
def site(tmp_path):
    assert keys("init", tmp_path / "site") == 0
    assert keys("enrol", tmp_path / "site", "007", "--out", tmp_path / "car") == 0
    return tmp_path / "site"


def test_private_keys_are_for_their_owner_and_stay_apart(site, tmp_path):
    found = {file.parent.name: file for file in tmp_path.rglob("key.pem")}
    assert found.keys() == {"authority", "roadside", "car"}
    assert {file.stat().st_mode & 0o777 for file in found.values()} == {0o600}
    assert len({file.read_bytes() for file in found.values()}) == 3
    assert read_car(tmp_path / "car").vehicle == "007"
    assert read_roadside(site / "roadside").site == read_car(tmp_path / "car").site


def test_an_id_is_enrolled_once_at_a_time_and_a_serial_once_ever(site, capsys):
    assert keys("enrol", site, "007") == 2
    assert "revoke it" in capsys.readouterr().err
    assert (keys("revoke", site, "007"), keys("enrol", site, "007", "--days", 2)) == (0, 0)
    capsys.readouterr()
    assert keys("list", site) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    assert [(row[0], row[1], row[3]) for row in rows] == [
        ("1", "'007'", "revoked"),
        ("2", "'007'", "valid"),
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["init", "SITE"], "never written over"),
        (["enrol", "SITE", "b", "--out", "SITE"], "never written over"),
        (["enrol", "SITE", "b", "--out", "SITE/roadside/b"], "do not belong in"),
        (["enrol", "SITE", "b", "--out", "SITE/../site/authority/b"], "do not belong in"),
        (["enrol", "SITE", "b", "--out", "SITE/../car/b"], "do not belong in"),
        (["enrol", "SITE", "b", "--out", "SITE/../" + "x" * 300], "cannot write"),
        (["enrol", "SITE", ""], "1 to 128"),
        (["enrol", "SITE", "x" * 129], "1 to 128"),
        (["enrol", "SITE", "\udcff"], "Unicode"),
        (["enrol", "SITE/none", "b"], "holds no site's authority"),
        (["list", "SITE/roadside"], "holds no site's authority"),
        (["revoke", "SITE", "07"], "did you mean '007'"),
    ],
)
def test_bad_input_is_named_and_changes_nothing(site, capsys, arguments, cause):
    before = {file: file.read_bytes() for file in site.rglob("*.*")}
    assert keys(*(each.replace("SITE", str(site)) for each in arguments)) == 2
    assert cause in capsys.readouterr().err
    assert {file: file.read_bytes() for file in site.rglob("*.*")} == before


def test_keys_that_could_not_be_written_do_not_block_their_id(site, monkeypatch):
    def full_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Credentials, "write", full_disk)
        assert keys("enrol", site, "b") == 2
    assert keys("enrol", site, "b") == 0


def test_revoking_at_a_site_with_no_cars_says_so(tmp_path, capsys):
    assert (keys("init", tmp_path), keys("revoke", tmp_path, "a")) == (0, 2)
    assert "no car is enrolled" in capsys.readouterr().err


@pytest.mark.parametrize("given", ["SITE", "SITE/none", "SITE/roadside/key.pem", "~no such user/a"])
def test_a_folder_without_keys_is_told_from_the_right_one(site, given):
    folder = keys_folder(given.replace("SITE", str(site)))
    with pytest.raises(InputError, match="give the folder `roadside`"):
        read_roadside(folder)
    with pytest.raises(InputError, match="keys enrol` made"):
        read_car(folder)


def test_unfit_keys_are_refused(site, tmp_path):
    car = tmp_path / "car"
    with pytest.raises(InputError, match="not a roadside's"):
        read_roadside(car)
    with pytest.raises(InputError, match="not a car's"):
        read_car(site / "roadside")
    shutil.copy(Authority.create(tmp_path / "other").roadside / "authority.pem", car)
    with pytest.raises(InputError, match="do not belong together"):
        read_car(car)
    (car / "key.pem").chmod(0o640)
    with pytest.raises(InputError, match="chmod 600"):
        read_car(car)


def test_a_missing_library_is_named(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "cryptography", None)
    assert keys("init", tmp_path) == 2
    assert "pip install cryptography" in capsys.readouterr().err
