import pytest
from streamlit.testing.v1 import AppTest

from flpcore.resources import APP, ROOT


@pytest.mark.parametrize("script", [APP, *sorted((ROOT / "pages").glob("*.py"))], ids=lambda path: path.stem)
def test_with_an_identity_provider_a_stranger_sees_only_the_login(script, tmp_path, monkeypatch):
    monkeypatch.setenv("FLP_PROJECTS", str(tmp_path))
    app = AppTest.from_file(str(script), default_timeout=300)
    app.secrets["auth"] = {"client_id": "planner"}
    app.run()
    assert not app.exception
    assert [button.label for button in app.button] == ["Log in"]
    assert list(tmp_path.iterdir()) == []
