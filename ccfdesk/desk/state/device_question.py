"""An edit of a channel that uses a device: is it meant for this channel, or for the device?"""

from PySide6.QtWidgets import QWidget

from ccfdesk.desk.kit import prompts
from ccfdesk.model.basics.errors import count, name_list, quote
from ccfdesk.model.editing import devices
from ccfdesk.model.records.document import Document


def with_devices_settled(window: QWidget, before: Document, document: Document) -> Document:
    """`before` if the user cancels."""
    for name, nodes in devices.departures(document).items():
        own = "This channel only" if len(nodes) == 1 else "These channels only"
        users, data = devices.users(document, name), devices.data_of(nodes[0])
        choices = [own, "The device", prompts.CANCEL]
        if any(node.data.law or devices.data_of(node) != data for node in nodes):
            del choices[1]
        heading = (
            f"Change {name_list([node.id for node in nodes], 3)}, or the device {quote(name)}?"
        )
        text = (
            f"The device is used by {count(len(users), 'node')}. A channel that is changed alone "
            "leaves it. Either way, the source is marked as edited."
        )
        choice = prompts.choose(window, heading, text, choices)
        if choice == prompts.CANCEL:
            return before
        if choice != own:
            document = devices.update(document, name, **data)
    document = devices.with_new_tests_as_usual(before, devices.reconciled(document))
    return devices.without_stale_citations(before, document)
