"""What a person does on the grid diagram."""

import re

from playwright.sync_api import expect

LAPTOP = {"width": 1366, "height": 768}


class Grid:
    def __init__(self, user, plant=None):
        self.user, self.page = user, user.page
        self.page.set_viewport_size(LAPTOP)
        if plant:
            user.open(plant)
            user.tab("Network")
        self.view, self.said = self.page.locator("#grid-view"), self.page.locator("#grid-say")
        self.inspector = self.page.locator("#grid-inspector")
        expect(self.view.locator(".sheet, .notice")).to_be_visible()

    def settle(self):
        expect(self.page.locator("#grid")).to_have_attribute("aria-busy", "false")

    def item(self, label):
        """A stretch by its whole label, or an exchanger's end or a split by how its label starts."""
        pattern = re.escape(label) + ("($|,| into)" if re.match(r"Split of|\S+ on ", label) else "$")
        return self.view.get_by_role("button", name=re.compile(f"^{pattern}"))

    def point(self, label):
        self.item(label).scroll_into_view_if_needed()
        box = self.item(label).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click(self, label):
        self.page.mouse.click(*self.point(label))

    def drag(self, source, target):
        self.page.mouse.move(*self.point(source))
        self.page.mouse.down()
        self.page.mouse.move(*self.point(target), steps=3)
        self.page.mouse.up()
        self.settle()

    def do(self, name):
        self.user.button(name).click()
        self.settle()

    def field(self, label):
        return self.inspector.get_by_label(re.compile(f"^{label}"))

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")
        self.settle()

    def keys(self, keys):
        for key in keys.split():
            self.page.keyboard.press(key)
        self.settle()

    def total(self, label):
        return (
            self.page.locator("#grid-totals div", has=self.page.get_by_text(label, exact=True))
            .locator("dd")
            .first
        )

    def remark(self, stream):
        return self.view.locator(f".remarks [data-stream='{stream}']")

    def network(self):
        return self.user.plant()["network"]

    def duties(self):
        return {each["name"]: each.get("duty") for each in self.network()["exchangers"]}
