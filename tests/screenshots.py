"""Makes the manual's pictures anew: python -m tests.screenshots"""

import os
import tempfile
from pathlib import Path

from ccfdesk.bundled import example_path
from ccfdesk.desk.app import prepare
from ccfdesk.desk.kit.theme import theme
from tests.desk.driver import Driver, pause, wait_until
from tests.drawings import case

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def main():
    prepare()
    desk = Driver(size=(1366, 768))
    desk.window.file.open_example("trip-system")
    for choice, selected, third in (
        ("light", "Technician", "time"),
        ("dark", "24 V supply", "groups"),
    ):
        theme().choose(choice)
        desk.editor.select([selected])
        desk.panel(third)
        wait_until(lambda: desk.panel("pfd_avg").is_current)
        pause(1500)
        desk.window.grab().save(str(IMAGES / f"{choice}.png"))
    theme().choose("light")
    desk.panel("q_s")
    for name, path, selected, key in (
        ("plant", case("large/plant-48"), ["Bus B"], "pfd_avg"),
        ("verdict", case("doubts/valve-without-signal"), [], "verdict"),
        ("project", example_path("separator"), [], "scenarios"),
    ):
        desk.window.file.open(path)
        desk.editor.select(selected)
        desk.panel(key).bring_forward("Carry-over")
        desk.settle()
        pause(1500)
        desk.window.grab().save(str(IMAGES / f"{name}.png"))
    desk.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["CCFDESK_HOME"] = home
        main()
