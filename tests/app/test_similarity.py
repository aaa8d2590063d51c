"""The Similarity tab in a browser: from dropped files to a phrase in its text, a pair, and many records."""

import random
import re

import pytest
from playwright.sync_api import expect

from tests.app import driver
from tests.app.test_browser import press

HOSTILE = "<img src=x onerror=alert(1)>.txt"
FILES = {
    "cat.txt": b"The cat naps.\nShe likes marmalade, then milk.\nMore marmalade!\nOld marmalade? Never.\n",
    "sea.txt": b"Waves roll in from the west.\nGulls follow the boats home.\n",
    "kitten.txt": b"The kitten naps.\nShe likes milk, and marmalade too.\nMy marmalade; hers.\n",
    HOSTILE: b"Waves roll in from the east.\nGulls follow the boats out.\n",
}


def simulated_genomes(count, length, seed=0):
    """FASTA in which each genome is an earlier one with a few changes. The first six lie far apart."""
    dice = random.Random(seed)
    genomes = [dice.choices("ACGT", k=length)]
    while len(genomes) < count:
        genome = list(dice.choice(genomes))
        for _ in range(12 if len(genomes) < 6 else dice.randint(1, 3)):
            genome[dice.randrange(length)] = dice.choice("ACGT")
        genomes.append(genome)
    return "".join(
        f">sample-{number}\n{''.join(bases)}\n" for number, bases in enumerate(genomes, 1)
    ).encode()


def dropped(open_app, files, **options):
    page = open_app(**options)
    driver.open_files(page, files)
    expect(page.get_by_role("button", name="Similarity")).to_have_attribute("aria-pressed", "true")
    return page


def marked_in_the_text(page):
    marked = page.locator(".reader .mark2")
    expect(marked.first).to_be_visible()
    return "".join(marked.all_text_contents())


@pytest.mark.parametrize("device", [{}, driver.PHONE], ids=["desktop", "phone"])
def test_from_dropped_files_to_a_phrase_in_its_text(open_app, device):
    page = dropped(open_app, FILES, **device)
    names = page.locator(".heat-map .names bdi")
    expect(names).to_have_count(4)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth + 1")
    order = names.all_text_contents()
    page.locator(".branches circle").nth(1).click()  # the second join; the two about the sea are closer
    expect(page.locator("aside h3")).to_have_text(
        re.compile(r"Typical of (cat|kitten)\.txt and (cat|kitten)\.txt")
    )
    phrase = page.locator(".phrase", has_text="marmalade").first
    expect(phrase.locator(".times")).to_have_text(["5", "0"])
    phrase.click()
    assert "marmalade" in marked_in_the_text(page)
    expect(page.locator(".tracks")).to_contain_text("Found: 5 places")
    press(page, "‹ Back to Similarity")
    expect(page.locator(".names .picked")).to_have_count(2)

    page.locator(".cells > span").nth(4 * order.index("sea.txt") + order.index(HOSTILE)).click()
    expect(page.locator(".pair-of-records")).to_contain_text(HOSTILE)
    expect(page.locator(".pair-of-records")).to_contain_text("Gulls follow the boats")
    press(page, "‹ Back to the heat map")
    expect(names).to_have_text(order)


def test_two_files_open_side_by_side(open_app):
    page = dropped(open_app, {name: FILES[name] for name in ("cat.txt", "sea.txt")})
    expect(page.locator(".pair-of-records")).to_contain_text("The distance between cat.txt and sea.txt is")
    expect(page.locator(".heat-map")).to_have_count(0)
    page.locator(".phrase", has_text="marmalade").first.click()
    assert "marmalade" in marked_in_the_text(page)
    press(page, "‹ Back to Similarity")
    expect(page.locator(".pair-of-records")).to_be_visible()


def test_many_records_are_named_on_hover_and_zoom_in_by_keyboard(open_app):
    page = dropped(open_app, {"many.fa": simulated_genomes(100, 300), "more.fa": b">odd\n" + b"ACGGT" * 60})
    expect(page.locator(".group .passage").first).to_be_visible()
    expect(page.locator(".names bdi")).to_have_count(0)
    page.locator(".raster").hover(position={"x": 100, "y": 300})
    expect(page.locator(".heat-map .tip")).to_have_text(
        re.compile(r"sample-\d+\n.*sample-\d+\nDistance: 0\.\d")
    )
    page.locator(".heat-map").focus()
    page.keyboard.press("+")
    expect(page.locator(".names bdi")).to_have_count(25)
    names = page.locator(".names bdi").all_text_contents()
    for key in ("ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator(".heat-map .tip")).to_contain_text(f"{names[1]}\n{names[0]}\nDistance")
    for key in ("ArrowLeft", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("aside h3")).to_have_text(f"Typical of {names[1]}")
    page.get_by_label("Find").fill("odd")
    page.keyboard.press("Enter")
    expect(page.locator("aside h3")).to_contain_text("odd")
    press(page, "Zoom to the selection")
    expect(page.locator(".names .picked")).to_contain_text("odd")
