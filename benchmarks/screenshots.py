"""Remake the manual's pictures, in docs/images/. Arguments, such as `map`, choose among the screenshots."""

import io
import json
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

import slpviz
from benchmarks.overview import save_overview
from tests.app import driver
from tests.app.test_similarity import simulated_genomes
from tests.compressor_testing import compressors

_IMAGES = Path(__file__).parents[1] / "docs" / "images"
_SHORT_TEXTS = Path(slpviz.__file__).parent / "examples" / "short-texts"
_VIEWS = {
    "first-screen": ("", "light"),
    "map": ("example=server.log&stage=map&list=unusual", "light"),
    "window": ("stage=window&select=position:4", "light"),
    "dup": ("stage=dup", "light"),
    "steps": ("stage=steps&step=12", "dark"),
    "lesson": ("page=learn&lesson=table", "light"),
    "debug": ("page=debug", "light"),
    "similarity-2": ("", "light"),
    "similarity-12": ("example=short-texts&stage=collection", "light"),
    "similarity-1000": ("", "dark"),
}


def main() -> None:
    _IMAGES.mkdir(exist_ok=True)
    save_overview(_IMAGES / "overview.svg")
    for stage, select in (("tree", "position:4"), ("neighbors", None), ("trie", "gram:aba")):
        slpviz.draw(slpviz.sample("paper"), stage, 3, select=select).save(_IMAGES / f"{stage}.svg")
    with driver.serving() as server, sync_playwright() as playwright:
        if not (browser := driver.launch_chromium(playwright)):
            raise SystemExit(driver.HOW_TO_GET_CHROMIUM)
        for name, (query, theme) in _VIEWS.items():
            if sys.argv[1:] and name not in sys.argv[1:]:
                continue
            page = driver.open_page(browser, f"{server.url}/?{query}", color_scheme=theme)
            if name == "map":
                page.locator("aside").get_by_text("ERROR").click()
            if name == "lesson":
                page.get_by_role("button", name="Next picture").click()
            if name == "debug":
                text = compressors.long_text()
                rules = json.dumps(compressors.BUGS["block-loses-byte"].compress(text)).encode()
                driver.open_files(page, {"mine.json": rules})
                original = {"name": "mill.txt", "mimeType": "text/plain", "buffer": text}
                page.locator(".st-key-original input").set_input_files(original)
                page.get_by_text("text-mismatch").wait_for()
            if name.startswith("similarity"):
                _show_similarity(page, name)
            page.wait_for_timeout(2000)  # charts and fonts
            # A palette makes the file a third of the size.
            image = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
            image.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
                _IMAGES / f"{name}.png", optimize=True
            )


def _show_similarity(page: Page, name: str) -> None:
    if name == "similarity-2":
        versions = {"draft.txt": "pancakes.txt", "final.txt": "pancakes-revised.txt"}
        driver.open_files(page, {name: (_SHORT_TEXTS / file).read_bytes() for name, file in versions.items()})
    elif name == "similarity-12":
        page.locator(".group", has_text="monday").click()
    else:
        driver.open_files(page, {"simulated.fa": simulated_genomes(1000, 3000)})
        page.get_by_role("button", name="Similarity").click()
        page.locator(".group .passage").first.wait_for()
        page.locator(".raster").hover(position={"x": 420, "y": 120})


if __name__ == "__main__":
    main()
