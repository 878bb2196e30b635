"""The drawing that a report carries inside it."""

import io
import logging

from ccfdesk.formats import native, storage
from ccfdesk.model.basics.errors import InputError
from ccfdesk.model.records.document import Document


def drawing_in_pdf(content: bytes) -> Document:
    from pypdf import PdfReader

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        attached = PdfReader(io.BytesIO(content)).attachment_list
        drawing = next((a.content for a in attached if a.name.endswith(native.SUFFIX)), None)
    except Exception:  # pypdf meets a damaged file with errors of every kind
        raise InputError("This PDF is damaged or encrypted, and cannot be read.") from None
    if drawing is None:
        raise InputError(
            "This PDF holds no drawing. Only ccfdesk's own reports do, until they are printed anew."
        )
    if len(drawing) > storage.MAX_BYTES:
        raise InputError(
            f"The drawing in it is over the limit of {storage.MAX_BYTES // 1_000_000} MB."
        )
    return native.from_text(storage.decode_text(drawing))
