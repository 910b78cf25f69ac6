"""`make screenshots`: retakes the pictures in the docs."""

from support import ROOT

from solver import planners


def test_take_a_planners_picture(planner, server, visit):
    spec = planners.planner(planner)
    tab = visit(server, spec.page, viewport={"width": 1366, "height": 900})
    tab.press(f"Sample: {spec.samples[-1].label}")
    tab.solve(10)
    tab.page.wait_for_timeout(3000)
    tab.page.locator(".st-key-outcome").evaluate("section => section.scrollIntoView()")
    tab.page.wait_for_timeout(1000)
    assert tab.page.screenshot(path=ROOT / "docs" / "images" / f"{spec.page.lower()}.png")
