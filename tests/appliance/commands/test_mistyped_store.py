import pytest

from appliance.cli import main


@pytest.mark.parametrize(
    ("words", "status"),
    [("nights", 0), ("backup b.zip", 2), ("export 2025-03-04 --format csv --out n.csv", 2)],
)
def test_a_mistyped_folder_is_named_and_not_created(tmp_path, monkeypatch, capsys, words, status):
    monkeypatch.chdir(tmp_path)
    assert main([*words.split(), "--data", "typo"]) == status
    assert str(tmp_path / "typo") in "".join(capsys.readouterr())
    assert not list(tmp_path.iterdir())


def test_no_store_is_an_empty_json_list(tmp_path, capsys):
    assert main(["nights", "--json", "--data", str(tmp_path / "new")]) == 0
    assert capsys.readouterr().out == "[]\n"
