"""What a user or a script does with a real server on loopback."""

import http.client
from urllib.parse import urlsplit


def ask(address, path="/", body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
    names = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", path, body, names)
    response = connection.getresponse()
    return response.status, response.read().decode(errors="replace"), response.headers


def upload(page, *files):
    with page.expect_navigation():
        page.set_input_files("input[type=file]", files)


def save(page, text="Save"):
    with page.expect_navigation():
        page.get_by_role("button", name=text, exact=True).click()


def download(page, text, path):
    with page.expect_download() as started:
        page.get_by_text(text).click()
    started.value.save_as(path)
    return path


def row(page, name):
    return page.locator("#table tbody tr").filter(
        has=page.get_by_role("link", name=name, exact=True)
    )


def table(page):
    """The text of the table of coupons, once its files are read."""
    page.wait_for_selector("span.reading", state="detached")
    return page.inner_text("#table table")


def run(page):
    page.get_by_role("button", name="Run the calibration").click()
    page.wait_for_url("**/result*")
