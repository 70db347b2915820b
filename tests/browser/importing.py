"""Brings a chain in through the importer, as a visitor would."""

IMPORTER = "Open, paste or edit a chain"


def import_file(tab, path):
    if not tab["#importer"].is_visible():
        tab.press(IMPORTER)
    tab.upload("Choose a file", path)
    tab.shows("#reading", "states")
    return tab.press("Close")


def find_state(tab, label, name):
    """Chooses a state in the search box that has this label."""
    box = tab.page.get_by_role("combobox", name=label, exact=True)
    box.fill(name)
    box.press("Enter")
    return tab.settle()
