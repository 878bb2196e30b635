"""Makes the manual's pictures anew: python -m tests.screenshots"""

import os
import tempfile
from pathlib import Path

from ccfdesk.desk.app import prepare
from ccfdesk.desk.theme import theme
from tests.desk.driver import Driver, pause, wait_until

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def main():
    prepare()
    desk = Driver(size=(1440, 880))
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
    desk.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["CCFDESK_HOME"] = home
        main()
