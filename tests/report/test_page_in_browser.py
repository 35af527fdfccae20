"""The page of a plan, opened in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
from plan_pages import HOSTILE_NAMES, PARTS, page_of

# It opens the page in a frame of a phone's width, uses it, and writes down what it saw.
DRIVER = """<!DOCTYPE html><meta charset="utf-8"><pre></pre><script>
function use(frame) {
  const page = frame.contentDocument, root = page.documentElement;
  const all = (selector) => [...page.querySelectorAll(selector)];
  const names = () => all("tbody th a").map((link) => link.textContent);
  const seen = { names: names(), titles: all("article h3").map((x) => x.textContent), sorted: {} };
  for (const button of all("thead button")) {
    button.focus();
    const press = () => (page.activeElement.click(), [button.parentNode.ariaSort, names()]);
    seen.sorted[button.firstChild.textContent] = [press(), press()];
  }
  seen.last_row = all("tr").pop().cells[0].textContent;
  seen.elements = all("script, img, iframe, [onerror], [onload]").map((x) => x.localName);
  seen.fetched = frame.contentWindow.performance.getEntriesByType("resource").length;
  for (const part of all("article")) part.style.contentVisibility = "visible";
  seen.overflows = [320, 700, 1280].map((width) => {
    frame.width = width;
    frame.offsetWidth;
    return root.scrollWidth - root.clientWidth;
  });
  seen.chart_widths = all("figure > svg").map((x) => x.getBoundingClientRect().width);
  document.querySelector("pre").textContent = JSON.stringify(seen);
  console.log("finished");
}
</script><iframe src="plan.html" width="320" height="700" onload="use(this)"></iframe>"""
OPTIONS = [
    "--headless",
    "--no-sandbox",  # it cannot start as root, nor in most containers
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--allow-file-access-from-files",
    "--enable-logging=stderr",
    "--dump-dom",
]


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    browser = shutil.which("chromium")
    if not browser:
        assert not os.environ.get("OUTLAST_REQUIRE_BROWSER"), "chromium is not installed"
        pytest.skip("chromium is not installed")
    folder = tmp_path_factory.mktemp("page")
    (folder / "plan.html").write_text(page_of(PARTS), "utf-8")
    (folder / "driver.html").write_text(DRIVER, "utf-8")
    command = [browser, *OPTIONS, f"--user-data-dir={folder / 'profile'}"]
    command.append((folder / "driver.html").as_uri())
    # The browser must not inherit a sanitizer's runtime, nor write into the user's home.
    env = os.environ | {"LD_PRELOAD": "", "HOME": str(folder)}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=env, timeout=180)
    found = re.search(r"<pre>(.+)</pre>", done.stdout)
    assert found, done.stderr
    console = re.findall(r':CONSOLE\b.*?\] "(.*)", source', done.stderr)
    return json.loads(html.unescape(found[1])) | {"console": console}


def test_it_fetches_nothing_and_logs_no_error(seen):
    assert (seen["fetched"], seen["console"]) == (0, ["finished"])


def test_names_stay_text(seen):
    assert seen["names"] == seen["titles"] == [part.name for part in PARTS]
    assert set(HOSTILE_NAMES) <= set(seen["names"])
    assert seen["elements"] == ["script"]


@pytest.mark.parametrize(("heading", "field"), [("Hold", "spares"), ("Stock value", "cost")])
def test_a_column_sorts_by_value_with_unknowns_and_the_total_last(seen, heading, field):
    values = {part.name: getattr(part, field) for part in PARTS}
    known = sorted(value for value in values.values() if value is not None)
    assert known != sorted(known, key=str)
    falling, rising = ((way, [values[x] for x in names]) for way, names in seen["sorted"][heading])
    assert falling == ("descending", [*known[::-1], None])
    assert rising == ("ascending", [*known, None])
    assert seen["last_row"] == "Total"


def test_numbers_in_names_sort_as_numbers(seen):
    way, names = seen["sorted"]["Part"][0]
    assert way == "ascending"
    assert names.index("Seal 9") + 1 == names.index("Seal 10")


def test_nothing_overflows_sideways_at_any_width(seen):
    assert seen["overflows"] == [0, 0, 0]
    assert min(seen["chart_widths"]) > 200
