"""Makes the manual's pictures anew: python -m tests.screenshots"""

import os
import tempfile
from pathlib import Path

from ccfdesk.bundled import example_path
from ccfdesk.desk.app import prepare
from ccfdesk.desk.kit.theme import theme
from ccfdesk.desk.state.standing_query import StandingQuery
from tests.desk.driver import Driver, pause, wait_until
from tests.drawings import case

IMAGES = Path(__file__).parents[1] / "docs" / "images"


# The picture, the theme, the file, the selected nodes, and the panel on view.
PICTURES = (
    ("light", "light", example_path("trip-system"), ["Technician"], "q_s"),
    ("dark", "dark", example_path("trip-system"), ["24 V supply"], "groups"),
    ("plant", "light", case("large/plant-48"), ["Bus B"], "q_s"),
    ("data-hall", "light", example_path("data-hall"), ["Diesel 2"], "q_s"),
    ("verdict", "light", case("doubts/valve-without-signal"), [], "verdict"),
    ("common-cause", "light", example_path("trip-system"), [], "sharing"),
    ("equipment", "light", case("plans/one-shutdown"), [], "inventory"),
    ("project", "light", example_path("separator"), [], "overall"),
)


def main():
    prepare()
    desk = Driver(size=(1366, 768))
    for name, look, path, selected, key in PICTURES:
        theme().choose(look)
        desk.window.file.open(path)
        desk.editor.select(selected)
        desk.panel(key)
        desk.settle()
        pause(1000)
        wait_until(lambda: not any(q.is_busy for q in desk.window.findChildren(StandingQuery)))
        pause(1000)
        desk.window.grab().save(str(IMAGES / f"{name}.png"))
    desk.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["CCFDESK_HOME"] = home
        main()
