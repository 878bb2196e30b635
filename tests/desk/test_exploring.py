"""The windows for the two what-ifs, and for sweeping a value."""

from PySide6.QtWidgets import QMenu

from ccfdesk.desk.frame import exploring
from ccfdesk.present.blocks import Column, Table
from tests.desk.driver import type_into, wait_until
from tests.drawings import case, channel, close, document, drawing, voter


def servers(desk, *selected):
    desk.window.file.open(case("purposes/servers"))
    desk.settle()
    desk.editor.select(selected)
    return desk.window


def test_both_what_ifs_follow_the_drawing(desk):
    window = servers(desk, "A")
    exploring.ask_what_if(window, desk.editor)
    query = window.findChild(exploring.WhatIfWindow).panel.query

    def figures():
        wait_until(lambda: query.answer)
        table = next(block for block in query.answer if isinstance(block, Table))
        return [row[2].value for row in table.rows]

    assert figures() == close([2.439105e-4, 2.388222e-3, 0.1021306])
    desk.enter("Repair time", "48 h")
    assert figures()[1] > 2.5e-3
    window.findChild(exploring.WhatIfWindow).reject()


def test_a_field_of_the_inspector_is_swept_for_all_selected_nodes(desk):
    window, menu = servers(desk, "A", "B"), QMenu()
    before, form = desk.document, window.inspector.form
    form.menu_opening.emit(menu, form.row("MTBF").field)
    menu.actions()[-1].trigger()
    tool = window.findChild(exploring.SweepWindow)
    wait_until(lambda: tool.query.answer)
    assert tool.plot.chart.design == close((1e4, 2.439105e-4))
    type_into(tool.form.row("To").control, "100000 h")
    wait_until(lambda: tool.query.answer)
    assert tool.isVisible() and tool.plot.chart.x[-1] == 1e5
    assert tool.plot.chart.y[-1] == close(2.4e-5, 0.01)
    type_into(tool.form.row("To").control, "100 h")
    wait_until(lambda: tool.query.error)
    assert "must rise" in tool.query.error and desk.document == before
    tool.reject()


def test_a_node_in_no_group_has_its_what_ifs_and_its_downtime(desk):
    data = {"lambda_dd": 1e-3, "mttr": 10}
    machines = (channel(name, failure=data) for name in "AB")
    raw = drawing(*machines, voter("V", 1, "A", "B"), purpose="availability", version=3)
    desk.editor.load(document(raw))
    desk.editor.select(["A"])
    exploring.ask_what_if(desk.window, desk.editor)
    tool = desk.window.findChild(exploring.WhatIfWindow)
    wait_until(lambda: tool.panel.query.answer)
    assert tool.panel.body.isVisible() and not tool.panel.message.isVisible()
    [table] = tool.panel.view.tables.values()
    assert table.rows[1][3].value == close(
        (8760 - 1 / 0.101) * 10 / 1010, 1e-3
    )  # it starts working
    tool.panel.view.show_blocks([Table("", [Column("Empty")], [])])
    assert not table.rows
    tool.reject()
