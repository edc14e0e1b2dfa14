"""Read a report that is open in a browser."""


def settled(page):
    """Once the open designs are unpacked and drawn."""
    page.wait_for_selector("#design[aria-busy=false]")
    return page


def traces(page, chart):
    return settled(page).evaluate(f"document.getElementById('{chart}').data")
