import pytest

from layouts.settings.presets import PAGES


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_an_import_preset_names_only_valid_settings_and_changes_no_default(page):
    preset = page.model.import_preset()
    assert page.model(**preset).model_dump(include=set(preset)) == preset
    if "source" in page.model.model_fields:
        assert (preset["t"], preset["seek_memory"]) == (1, True)
        assert (page.model().t, page.model().seek_memory) == (3, False)
