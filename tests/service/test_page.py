"""The page in real Chromium, at 1280 × 720. SCREENSHOTS names a folder for each state."""

import os
import re
import statistics
from pathlib import Path

import pytest
from playwright.sync_api import expect
from readers import EXAMPLES, pages
from running_service import CHROMIUM, chromium

pytestmark = pytest.mark.skipif(
    not CHROMIUM, reason="Chromium is not installed, so the page is not tested"
)
expect.set_options(timeout=60_000)
BASIC = (EXAMPLES / "basic.yaml").read_text("utf-8")
SMALL = "outputs: {y: {model: x}}\ninputs:\n  x: {unit: V, value: 1, standard: 0.1}  # ours\n"


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser, service):
    """No script may fail, break the content security policy, or ask another host."""
    context = browser.new_context(
        viewport={"width": 1280, "height": 720}, permissions=["clipboard-write"]
    )
    own, faults = context.new_page(), []
    own.on("pageerror", lambda error: faults.append(error))
    own.on("console", lambda said: "Policy" in said.text and faults.append(said.text))
    ours = re.compile(rf"data:|(blob:)?http://127.0.0.1:{service.port}/")
    own.on("request", lambda request: ours.match(request.url) or faults.append(request.url))
    yield own
    context.close()
    assert faults == []


def look(page, state):
    sizes = page.evaluate(
        "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    )
    assert sizes == [1280, 720]
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{state}.png"))


def opened(page, service, name, text):
    (service.folder / name).write_text(text, "utf-8")
    page.goto(service.link)
    page.select_option("#files", name)
    expect(page.locator(".statement")).to_be_visible()
    return page.get_by_label("Budget in YAML")


def test_from_a_template_to_the_certificate(page, service):
    page.goto(service.link)
    expect(page).not_to_have_url(re.compile("token"))
    look(page, "1-empty")
    page.get_by_role("button", name="New from a template").click()
    page.get_by_label("File name").first.fill("thermometer")
    look(page, "2-template")
    page.get_by_role("button", name="Create").click()
    statement, editor = page.locator(".statement"), page.get_by_label("Budget in YAML")
    expect(statement).to_contain_text("0 °C: error = (0.017 ±")

    readings = [0.05, 0.06, 0.04, 0.05, 0.07, 0.05, 0.06, 0.04]
    page.evaluate(
        "text => navigator.clipboard.writeText(text)",
        "\r\n".join(map(str, readings)).replace(".", ","),
    )
    editor.evaluate(
        "area => area.selectionStart = area.selectionEnd = area.value.indexOf('[0.02, ')"
    )
    editor.press("Control+v")
    expect(page.locator("#readings-input")).to_have_value("indication")
    look(page, "3-paste")
    page.get_by_role("button", name="Use the pasted column").click()
    expect(statement).to_contain_text(re.compile(r"error = \(0.04[89] ±"))
    expect(page.get_by_role("img", name="The readings of indication")).to_be_visible()
    look(page, "4-result")

    text = editor.input_value()
    line = text[: text.index("half_width: 10 mK")].count("\n") + 1
    editor.fill(text.replace("half_width: 10 mK", "half_widht: 10 mK"))
    page.get_by_role("button", name=re.compile(f"Line {line}: .*did you mean 'half_width'")).click()
    expect(page.locator(".mark")).to_have_attribute("title", f"Line {line}")
    expect(page.get_by_text("Not current")).to_be_visible()
    expect(page.get_by_role("button", name="Validate")).to_be_disabled()
    look(page, "5-mistake")
    page.keyboard.type("    half_width: 10 mK")
    expect(page.locator("#problems li")).to_have_count(0)
    assert editor.input_value() == text

    page.get_by_role("button", name="Validate").click()
    expect(page.get_by_role("progressbar", name="Validation")).to_be_visible()
    look(page, "6-validating")
    expect(page.get_by_role("img", name="The trials of error")).to_be_visible()
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert (service.folder / "thermometer.yaml").read_text("utf-8") == text
    look(page, "7-validated")

    page.get_by_role("tab", name="Documents").click()
    expect(page.get_by_text("Pages: 2, with a validation.")).to_be_visible()
    look(page, "8-documents")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.suggested_filename == "thermometer-certificate.pdf"
    found = pages(download.value.path().read_bytes())
    row = re.search(r"0 °C 0.004 \S+ (\S+)", found[1])
    assert (float(row[1]), "DRAFT" in found[0]) == (
        pytest.approx(statistics.mean(readings) - 0.004, abs=0.00051),
        False,
    )

    page.get_by_role("tab", name="Result").click()
    editor.fill(text.replace("half_width: 10 mK", "half_width: 11 mK"))
    expect(page.get_by_role("img", name="The trials of error")).to_have_count(0)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("Output (mV)\r\n1001\r\n1004\r\n", True),
        ("1.001\t1.004\t1.002", True),
        ("1.001 V\n−1.004 V\n", True),
        ("1.001", False),
        ("[1.001,\n1.004,\n1.002]", False),
        ("value: 1\nstandard: 2\n", False),
    ],
)
def test_pasted_cells_are_offered_as_readings_and_yaml_is_not(page, service, text, readings):
    editor = opened(page, service, "pasted.yaml", SMALL)
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    editor.press("Control+End")
    editor.press("Control+v")
    expect(page.locator("#pasted")).to_have_value(text.replace("\r", "") if readings else "")
    expect(editor).to_have_value(SMALL if readings else SMALL + text)


def test_a_dropped_file_gives_its_column(page, service):
    editor = opened(page, service, "dropped.yaml", SMALL)
    data = page.evaluate_handle(
        "text => { const d = new DataTransfer(); d.items.add(new File([text], 'log 1.csv')); "
        "return d; }",
        "Time;Ambient (°C);Output (mV)\n10:00;23,1;1001,0\n10:01;23,2;1004,0\n10:02;23,1;1001,0\n",
    )
    page.dispatch_event("body", "drop", {"dataTransfer": data})
    expect(page.get_by_text("3 readings in mV")).to_be_visible()
    look(page, "9-drop")
    page.get_by_role("button", name="Use C").click()
    expect(page.locator("#result-view")).to_contain_text("1.001; 1.004; 1.001 V")
    assert "readings: {file: log 1.csv" in editor.input_value()
    data = service.folder / "log 1.csv"
    data.write_text(data.read_text("utf-8").replace("1004,0", "1007,0"), "utf-8")
    expect(page.locator("#result-view")).to_contain_text("1.001; 1.007; 1.001 V")
    editor.press("Control+z")
    expect(editor).to_have_value(SMALL)


def test_a_plan_and_a_job_that_is_cancelled_by_keyboard_alone(page, service):
    endless = re.sub(r"(?ms)^plan:.*?(?=^\S|\Z)", "", BASIC) + "monte_carlo: {trials: 1e11}\n"
    editor = opened(page, service, "planned.yaml", endless)

    def reach(locator, key="Tab"):
        for _ in range(40):
            if locator.evaluate("element => element === document.activeElement"):
                return
            page.keyboard.press(key)
        raise AssertionError(f"the keyboard does not reach {locator}")

    editor.focus()
    reach(page.get_by_role("button", name="Validate"))
    page.keyboard.press("Enter")
    expect(page.locator("#stop")).to_be_focused()
    reach(page.get_by_role("tab", name="Result"), "Shift+Tab")
    page.keyboard.press("ArrowRight")
    reach(page.get_by_label("Target U"))
    page.keyboard.type("0.9\n")
    expect(page.locator("#plan-view")).to_contain_text("for a target of U ≤ 0.900")
    look(page, "10-plan")
    reach(page.get_by_role("tab", name="Plan"))
    page.keyboard.press("ArrowRight")
    page.keyboard.press("ArrowRight")
    row = page.get_by_role("row").filter(has_text="planned.yaml")
    expect(row).to_contain_text("running")
    look(page, "11-jobs")
    reach(row.get_by_role("button", name="Cancel"))
    page.keyboard.press("Enter")
    expect(row).to_contain_text("cancelled")


def test_neither_the_edits_nor_a_change_on_disk_are_lost(page, service):
    editor = opened(page, service, "shared.yaml", SMALL)
    editor.press("Control+End")
    page.keyboard.type("# mine")
    (service.folder / "shared.yaml").write_text(SMALL + "# theirs")
    with page.expect_event("dialog") as leaving:
        page.evaluate("setTimeout(() => location.reload())")
    assert leaving.value.type == "beforeunload"
    leaving.value.dismiss()
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("It was not overwritten")).to_be_visible()
    look(page, "12-conflict")
    page.get_by_role("button", name="Save a copy").click()
    expect(page.locator("#files")).to_have_value("shared-mine.yaml")
    kept = [(service.folder / f"{name}.yaml").read_text() for name in ("shared", "shared-mine")]
    assert kept == [SMALL + "# theirs", SMALL + "# mine"]


def test_users_text_stays_text(page, service):
    typed = "<img src=x onerror=alert(1)></svg>&amp;"
    text = f"{SMALL}points: [{{name: '{typed}', inputs: {{x: {{readings: [1, 2]}}}}}}]\n"
    editor = opened(page, service, "<b>.yaml", text)
    expect(page.locator(".statement")).to_contain_text(typed)
    editor.fill(f"{text}'{typed}': 1\n")
    expect(page.locator("#problems")).to_contain_text(typed)
    assert page.locator("b, img[src=x]").count() == 0


def test_without_the_link_it_asks_for_the_token(page, service):
    (service.folder / "first.yaml").write_text(SMALL)
    page.goto(service.link.partition("#")[0])
    field = page.locator("#token")
    field.fill("wrong")
    field.press("Enter")
    expect(field).to_be_visible()
    look(page, "13-token")
    field.fill(service.token)
    field.press("Enter")
    expect(page.locator("#files")).to_contain_text("first.yaml")
