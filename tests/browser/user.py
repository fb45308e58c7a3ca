"""What a person does on the page."""

import json

from playwright.sync_api import expect


class User:
    def __init__(self, page, url):
        self.page, self.mishaps = page, []
        page.on("pageerror", lambda error: self.mishaps.append(error.stack))
        page.on("console", self._on_console)
        page.on("request", lambda request: self._on_request(request, url))
        page.goto(url)
        self.report = page.frame_locator("iframe").locator("body")

    def _on_console(self, message):
        # The browser logs each 401 and 422, which are answers that the page expects.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            self.mishaps.append(message.text)

    def _on_request(self, request, url):
        if not request.url.startswith((url, "data:", "blob:")):
            self.mishaps.append(request.url)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def figure(self, label):
        return self.page.locator("#figures div", has_text=label).locator("dd")

    def choose_file(self, name, content):
        with self.page.expect_file_chooser() as chooser:
            self.wait_until_started()
            self.button("Choose a file").click()
        data = content if isinstance(content, bytes) else content.encode()
        chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": data})

    def wait_until_started(self):
        expect(self.page.locator("#examples button").first).to_be_visible()

    def open(self, document):
        self.choose_file("plant.json", json.dumps(document))
        expect(self.page.locator("#sources")).to_be_hidden()

    def open_example(self, title):
        self.page.locator("#examples").get_by_text(title, exact=True).click()
        expect(self.page.locator("#plant-name")).to_have_text(title)

    def paste(self, target, text):
        target.evaluate(
            """(element, text) => {
              const clipboardData = new DataTransfer();
              clipboardData.setData("text/plain", text);
              const details = {clipboardData, bubbles: true, cancelable: true};
              element.dispatchEvent(new ClipboardEvent("paste", details));
            }""",
            text,
        )

    def choose_analysis(self, label):
        self.page.get_by_role("radio", name=label, exact=True).check()

    def download(self, name):
        with self.page.expect_download() as download:
            self.button(name).click()
        return download.value.path().read_bytes()

    def plant(self):
        return json.loads(self.download("Download plant"))

    def fault_at(self, label):
        expect(self.field(label)).to_have_attribute("aria-invalid", "true")
        return self.page.locator(f"#{self.field(label).get_attribute('aria-errormessage')}").inner_text()
