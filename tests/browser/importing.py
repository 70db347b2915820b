"""Brings a chain in through the importer, as a visitor would."""

IMPORTER = "Open, paste or edit a chain"
ACCEPT = "Use this chain"


def import_file(tab, path):
    if not tab["#importer"].is_visible():
        tab.press(IMPORTER)
    tab.upload("Choose a file", path)
    return tab.press(ACCEPT)


def find_state(tab, label, name):
    """Chooses a state in the search box that has this label."""
    box = tab.page.get_by_role("combobox", name=label, exact=True)
    box.fill(name)
    box.press("Enter")
    return tab.settle()


def drop(tab, name, text, size=0):
    """Drops a file that holds this text, padded with spaces to `size`."""
    script = """([name, text, size]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text.padEnd(size)], name));
        dispatchEvent(new DragEvent('drop', {dataTransfer}));
    }"""
    tab.page.evaluate(script, [name, text, size])
    return tab
